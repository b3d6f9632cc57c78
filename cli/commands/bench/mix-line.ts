// A line of `--mix`: a weight, and then a call as any script writes it.
import type { Fields } from "../../../lib/value/data/shapes.ts";
import { type ArgumentSyntax, parseUserJson } from "../../input/arguments.ts";
import { usageError } from "../../output/exit-code.ts";
import { formatJson } from "../../output/json.ts";
import { SCRIPT_COMMANDS } from "../../script/commands.ts";
import { isValue, parseStatement, type Statement } from "../../script/line.ts";
import {
  argumentOfJsonCall,
  looksLikeMethod,
  notACall,
  readJsonCall,
  splitCall,
} from "../../script/read-call.ts";
import { checkMethodName } from "../../script/request.ts";
import { outlineAt, type RpcTarget } from "../../target/target.ts";
import { ArgumentTemplate, isVariable } from "./template.ts";
import type { TemplateLine } from "./workload.ts";

export const MIX_FORM = "write [WEIGHT] METHOD [ARG...], as in '9 Store.Get Key=a'";
/** Stands for a variable while the parts of a line that are the same for every call are read. */
const HOLE = "\0$";

export function refuseOutsideArgument(reference: string): never {
  throw usageError(`an expectation or a flag is the same for every call, so it cannot use ${reference}`);
}

function fromJson(text: string, syntax: ArgumentSyntax) {
  const fields = parseUserJson(text, { ...syntax, variable: (reference) => HOLE + reference }) as Fields;
  const [, reference] = /\\u0000\$(\$\w*)/.exec(formatJson({ ...fields, args: undefined })) ?? [];
  if (reference) refuseOutsideArgument(reference);
  const { args: _, ...settings } = readJsonCall(fields, syntax).request;
  const read = (_: string[], rules: ArgumentSyntax) =>
    argumentOfJsonCall(parseUserJson(text, rules) as Fields, rules);
  return { settings, template: new ArgumentTemplate([text], syntax, read) };
}

function fromWords(statement: Statement, syntax: ArgumentSyntax) {
  const { method, words, rules, settings } = splitCall(statement, {
    ...syntax,
    variable: refuseOutsideArgument,
    isVariable,
  });
  return { settings: { method, ...settings }, template: new ArgumentTemplate(words, rules) };
}

function readCallIn(statement: Statement, target: RpcTarget, syntax: ArgumentSyntax) {
  const { head, words, variable, background } = statement;
  if (variable) throw usageError("a load test keeps no results, so a line of it sets no variable", MIX_FORM);
  if (background) throw usageError("a line of a load test takes no &", "-c sets the calls in flight");
  if (head === "\\call" && words.length > 0)
    return fromWords({ ...statement, head: words[0], words: words.slice(1) }, syntax);
  const isCommand = Object.hasOwn(SCRIPT_COMMANDS, head) && outlineAt(target.address).calls.needsService;
  if (isCommand || head.startsWith("\\"))
    throw usageError(
      `a load test has only calls, and ${head} is a command`,
      `for a method of that name, write \\call ${head.replace("\\", "")}`,
    );
  if (/^\s*[{<]/.test(head) && words.length === 0) return fromJson(head, syntax);
  if (isValue(head) || !(looksLikeMethod(head) || head.startsWith("--"))) throw notACall(statement);
  return fromWords(statement, syntax);
}

export function parseMixLine(text: string, target: RpcTarget, syntax: ArgumentSyntax): TemplateLine {
  const [weighted = "", weight = "1"] = /^\s*((?:[+.\d]|-(?!-))\S*)/.exec(text) ?? [];
  if (!/^[1-9]\d{0,8}$/.test(weight))
    throw usageError(`the weight ${weight} is not a whole number, 1 or more`, MIX_FORM);
  const statement = parseStatement(text.slice(weighted.length));
  if (!statement) throw usageError("no method was given", MIX_FORM);
  const { settings, template } = readCallIn(statement, target, { ...syntax, keepsQuotes: true });
  checkMethodName(settings.method, target);
  if (settings.until !== undefined)
    throw usageError("a load test repeats no call until it works, so it takes no --until");
  if (settings.all)
    throw usageError(
      "a load test takes no --all",
      "with a registry's address, its calls are spread over the servers",
    );
  return { settings, template, weight: Number(weight) };
}
