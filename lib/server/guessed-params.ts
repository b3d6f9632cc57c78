// JSON-RPC 2.0 gives parameters by position or by name, and `inc(n)` has the same length as `handler(args)`. A
// declaration tells them apart. Released programs have none, so for them the function's body decides.
//
// This file is frozen: a new pattern would change what some running handler gets. Where a body shows nothing, the
// handler gets `params` as it came.
import { isRecord } from "../value/data/shapes.ts";
import { type FunctionSource, nameOf } from "./function-source.ts";

/**
 * What a body shows that its function takes.
 *
 * - `scalar`: one number or text, and nothing else.
 * - `value`: one parameter that is no list, though other params may do as well.
 * - `fields`: one object, which it destructures.
 * - `list`: one list, so an object can only be giving it by name.
 * - `several`: several parameters, and nothing else.
 * - `pair`: either several parameters, or one argument and the context.
 */
export interface Guess {
  takes: "scalar" | "value" | "fields" | "list" | "several" | "pair";
  isRequired: boolean;
}

// A name can keep `params` whole, and never takes it apart.
const WHOLE_NAME = /^_|^(args|params)$/;
const ARGUMENT_NAME = /^(arg|req|request|input|payload|body)$/;
const LIST_NAME = /^(list|items|array|values)$/;

// In these patterns, @ stands for the parameter, and "" for any text in quotes.
const AS_CONTEXT =
  /@\??\.(method|peerAddress|connection|metadata|replyMetadata|token|signal|stream)\b|\} ?= ?@/;
const AS_LIST =
  /@\??\.(map|flat|flatMap|filter|reduce|forEach|join|every|some|find|at|sort|reverse|toSorted|toReversed)\(|[[(] ?\.\.\.@(?![.?])|\bof @(?![.?])|\] ?= ?@(?![.?])/;
const MAYBE_AS_LIST = /@\??\.length\b|@\[|\.\.\.@(?![.?])|isArray\(@/;
const IN_ARITHMETIC = /@ ?[-*/%<>]|([-*/%<]|[^=]>)=? ?@(?![.[(?])/;
const IN_SUM_OR_TEXT = /@ ?\+|\+=? ?@(?![.[(?])|\$\{@\}/g;
const AS_SCALAR_OTHERWISE =
  /@\??\.(to(Upper|Lower)Case|trim\w*|split|(starts|ends)With|replace\w*|pad\w+|repeat|substring|char\w+|match\w*|toFixed)\(|\b(Math\.\w+|Number|BigInt|parseInt|parseFloat)\((@|[^()]*, ?@)[,)]|@ ?(\?\?|\|\||[=!]==?) ?(""|-?\d)|switch ?\(@\)|[\w$\])]\[@\]/;
const TYPE_TESTED = /typeof @(?![.[?])|isArray\(@\)|@ instanceof|\bin @(?![.[?])|Object\.\w+\(@\)/;
const AS_OPTIONAL = /@ ?(\?|\|\||&&|[=!]==? ?(undefined|null|void))|(!|typeof |if ?\()@(?![.[])/;
const ELEMENT = /@\??\.length\b|@\[\d+\]/g;
const MEMBER = /@\??\.([\w$]+)/g;
const SCALAR_DEFAULT = /= ?(""|-?\d|true|false)/;

/** The function's body with @ in place of each mention of `name`. */
function mentionsOf(name: string, { body }: FunctionSource): string {
  const mention = new RegExp(`(?<![\\w$]|[^.]\\.)${name.replaceAll("$", "\\$")}(?![\\w$])`, "g");
  return body.replaceAll("@", "").replace(/\s+/g, " ").replace(mention, "@");
}

const isOnlyUsed = (body: string, use: RegExp) => body.includes("@") && !body.replace(use, "").includes("@");
const computesWith = (body: string) => IN_ARITHMETIC.test(body) || body.search(IN_SUM_OR_TEXT) >= 0;

/** Such a body would find nothing in a list. */
function readsOnlyFields(body: string): boolean {
  const isField = (member: string) => !(member in Array.prototype);
  return isOnlyUsed(body, MEMBER) && [...body.matchAll(MEMBER)].every(([, member]) => isField(member));
}

function takenByName(name: string, source: FunctionSource): Guess["takes"] | undefined {
  const body = mentionsOf(name, source);
  if (WHOLE_NAME.test(name) || new RegExp(`@\\??\\.${name}\\b`).test(body)) return undefined;
  const takesSeveralKinds = TYPE_TESTED.test(body);
  if (AS_LIST.test(body) || isOnlyUsed(body, ELEMENT)) return takesSeveralKinds ? undefined : "list";
  if (LIST_NAME.test(name) || MAYBE_AS_LIST.test(body)) return undefined;
  if (!takesSeveralKinds && (IN_ARITHMETIC.test(body) || isOnlyUsed(body, IN_SUM_OR_TEXT))) return "scalar";
  if (computesWith(body)) return "value";
  if (source.parameters.length > 1 || ARGUMENT_NAME.test(name)) return undefined;
  const showsScalar = AS_SCALAR_OTHERWISE.test(body) || SCALAR_DEFAULT.test(source.parameters[0]);
  return showsScalar || readsOnlyFields(body) ? "value" : undefined;
}

function guessOne(source: FunctionSource, hasDefault: boolean): Guess | undefined {
  const [parameter] = source.parameters;
  const name = nameOf(parameter);
  if (!name) return { takes: parameter.startsWith("[") ? "list" : "fields", isRequired: !hasDefault };
  const takes = takenByName(name, source);
  return takes && { takes, isRequired: !hasDefault && !AS_OPTIONAL.test(mentionsOf(name, source)) };
}

/** Whether a function of several parameters may be `(args, context)` under other names. */
function mayBeArgsAndContext(source: FunctionSource): boolean {
  const { parameters } = source;
  if (parameters.at(-1)?.startsWith("...")) return true;
  if (parameters.length !== 2) return false;
  const [first, second] = parameters.map(nameOf);
  if (!first || !second) return true;
  const body = mentionsOf(second, source);
  return AS_CONTEXT.test(body) || !(computesWith(body) || AS_SCALAR_OTHERWISE.test(body));
}

/** For an undeclared function that takes from `min` to `max` parameters. Undefined if its body shows nothing. */
export function guessFor(source: FunctionSource, min: number, max: number): Guess | undefined {
  if (max === 0 || source.body === "") return undefined;
  if (max === 1) return guessOne(source, min === 0);
  if (!mayBeArgsAndContext(source)) return { takes: "several", isRequired: true };
  const second = nameOf(source.parameters[1] ?? "");
  const body = second === undefined ? "" : mentionsOf(second, source);
  return body.includes("@") && !AS_CONTEXT.test(body) ? { takes: "pair", isRequired: true } : undefined;
}

/** Whether `params` holds the function's parameters, rather than being its argument. `isByName` says that its keys fit. */
export function holdsParameters({ takes, isRequired }: Guess, params: unknown, isByName: boolean): boolean {
  if (isByName || takes === "several") return true;
  if (takes === "pair") return false;
  // These are refused for their count, or for their names.
  if (params === undefined) return isRequired;
  if (isRecord(params)) return takes === "scalar";
  if (!Array.isArray(params) || takes === "list") return false;
  if (takes === "fields") return params.length > 0;
  return takes === "scalar" || params.length === 1;
}
