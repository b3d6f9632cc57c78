import { type FunctionSource, nameOf } from "./function-source.ts";

// `inc(n)` and `handler(args)` have the same length, and so have `subtract(a, b)` and `handler(args, c)`.
// Only their names, and what their bodies do with them, tell parameters from one whole argument.

/** How a function treats its only parameter. */
export interface SoleParameter {
  /** The whole of a call's `params`, a list, a number or text, an object, or any of these. */
  takes: "whole" | "list" | "scalar" | "fields" | "anything";
  isRequired: boolean;
}

const WHOLE_NAME = /^_|^(args|params)$/;
const ARGUMENT_NAME = /^(arg|req|request|input|payload|body)$/;
const LIST_NAME = /^(list|items|array|values)$/;
const CONTEXT_NAME = /^_|^call$|(ctx|context)$/i;

// In these patterns, @ stands for the parameter.
const USED = /@/;
const AS_CONTEXT =
  /@\??\.(method|peerAddress|connection|metadata|replyMetadata|token|signal|stream)\b|\} ?= ?@/;
const AS_LIST =
  /@\??\.(length|map|flat|flatMap|filter|reduce|forEach|join|every|some|find|at|sort|reverse|toSorted|toReversed)\b|@\[|\.\.\.@|\bof @|\] ?= ?@|isArray\(@/;
const AS_SCALAR = /@ ?[-+*/%<>]|([-+*/%<]|[^=]>)=? ?@(?![.[(?])|\$\{@\}/;
const AS_OPTIONAL = /@ ?(\?|\|\||&&|[=!]==? ?(undefined|null|void))|(!|typeof |if ?\()@(?![.[])/;

/** The function's body with @ in place of each mention of `name`. */
function mentionsOf(name: string, { body }: FunctionSource): string {
  const mention = new RegExp(`(?<![\\w$]|[^.]\\.)${name.replaceAll("$", "\\$")}(?![\\w$])`, "g");
  return body.replaceAll("@", "").replace(/\s+/g, " ").replace(mention, "@");
}

function takenBy(name: string, body: string, hasContext: boolean): SoleParameter["takes"] {
  if (WHOLE_NAME.test(name) || !USED.test(body) || body.includes(`@.${name}`)) return "whole";
  if (LIST_NAME.test(name) || AS_LIST.test(body)) return "list";
  if (AS_SCALAR.test(body)) return "scalar";
  return hasContext || ARGUMENT_NAME.test(name) ? "whole" : "anything";
}

/** For a function with one parameter, which the context may follow. */
export function soleParameterOf(source: FunctionSource, hasDefault: boolean): SoleParameter {
  const [parameter] = source.parameters;
  if (source.body === "") return { takes: "whole", isRequired: false };
  const name = nameOf(parameter);
  if (!name) return { takes: parameter.startsWith("[") ? "list" : "fields", isRequired: !hasDefault };
  const body = mentionsOf(name, source);
  const takes = takenBy(name, body, source.parameters.length > 1);
  return { takes, isRequired: takes !== "whole" && !hasDefault && !AS_OPTIONAL.test(body) };
}

/** Whether a function of several parameters may be `(args, context)` under other names. */
export function mayBeArgsAndContext(source: FunctionSource): boolean {
  const { parameters } = source;
  if (parameters.at(-1)?.startsWith("...")) return true;
  if (parameters.length !== 2) return false;
  const [first, second] = parameters.map(nameOf);
  if (!first || !second) return true;
  const body = mentionsOf(second, source);
  if (AS_CONTEXT.test(body) || !USED.test(body)) return true;
  if (AS_SCALAR.test(body)) return false;
  return WHOLE_NAME.test(first) || ARGUMENT_NAME.test(first) || CONTEXT_NAME.test(second) || second === "c";
}
