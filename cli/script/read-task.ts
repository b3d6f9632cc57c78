// What a statement asks for: a command, a value or a call.

import type { RpcError } from "../../lib/base/error.ts";
import type { Fields } from "../../lib/value/data/shapes.ts";
import { parseArguments, parseUserJson } from "../input/arguments.ts";
import { sentAsText } from "../input/line-words.ts";
import { usageError } from "../output/exit-code.ts";
import { isGroup } from "../target/target.ts";
import { requestSettings } from "./call-flags.ts";
import { callTask } from "./call-task.ts";
import { SCRIPT_COMMANDS } from "./commands.ts";
import { CALL_KEY, isValue, type Statement, variablesIn } from "./line.ts";
import { type LineSyntax, refuseFlagsBut, takeFlags } from "./line-flags.ts";
import { isJsonCall, looksLikeMethod, notACall, readCall, readJsonCall } from "./read-call.ts";
import { judgeValue } from "./run-call.ts";
import type { Script, ScriptOptions } from "./script.ts";
import type { Reporter, Task } from "./task.ts";

export function notForCommand(name: string): Error {
  return usageError(`${name} is a command: it has no result and cannot run in the background`);
}

/** A failed call unsets `$_`, but a failed command or value does not. */
export function mayHaveResult({ head }: Statement, { showsValues }: ScriptOptions): boolean {
  if (head.startsWith("\\")) return head === "\\call" || head === "\\receive";
  return !isValue(head) || !showsValues || CALL_KEY.test(head);
}

function callSyntax(
  { syntax, isInteractive, variables, group, target }: Script,
  reporter: Reporter,
): LineSyntax {
  // An exported session names no variable, and may hold words such as `${HOME}` or `-rf` as they were sent.
  const takesAsText = (doubt: RpcError) => {
    reporter.note(sentAsText(doubt));
    return true;
  };
  return {
    ...syntax,
    callback: syntax.positional ? () => reporter.callback?.() : undefined,
    takesAsText: isInteractive || variables.hasNames ? undefined : takesAsText,
    hasGroup: group !== undefined || isGroup(target),
  };
}

/** Other tools fill in a variable inside a string, so someone may well expect that. */
function noteQuotedVariables(
  { variables, quotedVariables }: Script,
  { head, words }: Statement,
  reporter: Reporter,
): void {
  if (!variables.hasNames) return;
  const strings = [head, ...words].flatMap(
    (word) => (word.includes("${") && word.match(/"(?:[^"\\]|\\.)*"/g)) || [],
  );
  for (const name of strings.flatMap(variablesIn).filter(variables.knows)) {
    if (quotedVariables.has(name)) continue;
    quotedVariables.add(name);
    reporter.note(`\${${name}} is in quotes, so it is text; for its value, write it with no quotes`);
  }
}

function commandTask(script: Script, statement: Statement, reporter: Reporter): Task {
  const { head, words, variable, background } = statement;
  const name = head.slice(1);
  if (!Object.hasOwn(SCRIPT_COMMANDS, name)) {
    script.refusedCommand(name);
    throw usageError(
      `${head} is not a command of scripts`,
      `they have \\${Object.keys(SCRIPT_COMMANDS).join(", \\")}`,
    );
  }
  if ((variable || background) && !mayHaveResult(statement, script.options)) throw notForCommand(name);
  const { read, usage } = SCRIPT_COMMANDS[name];
  if (read) return read(script, words);
  if (words.length === 0) throw usageError("no method was given", `write \\${usage}`);
  return callTask(
    script,
    readCall({ ...statement, head: words[0], words: words.slice(1) }, callSyntax(script, reporter)),
  );
}

/** Undefined for an object that is a value to show. */
function jsonCallTask(script: Script, { head, words }: Statement, reporter: Reporter): Task | undefined {
  const { showsValues } = script.options;
  if (showsValues && !CALL_KEY.test(head)) return undefined;
  const syntax = callSyntax(script, reporter);
  const fields = parseUserJson(head, syntax);
  if (showsValues && !isJsonCall(fields)) return undefined;
  if (words.length > 0)
    throw usageError("nothing may follow a call in JSON", "give its checks and flags as keys");
  return callTask(script, readJsonCall(fields as Fields, syntax));
}

function valueTask({ syntax, options }: Script, statement: Statement): Task {
  const { head, variable, background, looksLikeItem } = statement;
  const mayHaveStrayed = variable ? looksLikeItem : !/^\$[A-Za-z_]/.test(head);
  if (mayHaveStrayed && !options.showsValues) throw notACall(statement);
  if (background) throw usageError("a value cannot run in the background");
  const { words, flags, expectation } = takeFlags(statement.words, syntax);
  refuseFlagsBut(["select"], flags, "a value");
  if (!words.every((word) => word.includes("=")))
    throw usageError(`${head} is not a method's name`, "try help");
  const { value } = parseArguments([head, ...words], { ...syntax, positional: false, bytes: false });
  const demands = requestSettings(flags, expectation);
  return {
    kind: "value",
    isQuiet: variable !== undefined && !expectation,
    run: async () => judgeValue(value, demands),
  };
}

/** Fails with a usage error, having run nothing. */
export function readTask(script: Script, statement: Statement, reporter: Reporter): Task {
  const { head, variable } = statement;
  if (head.startsWith("\\")) return commandTask(script, statement, reporter);
  if (!script.isInteractive) noteQuotedVariables(script, statement, reporter);
  const mayBeJsonCall = !variable && /^\s*[{<]/.test(head);
  if (mayBeJsonCall || isValue(head))
    return (mayBeJsonCall && jsonCallTask(script, statement, reporter)) || valueTask(script, statement);
  if (!looksLikeMethod(head) && !head.startsWith("--")) throw notACall(statement);
  return callTask(script, readCall(statement, callSyntax(script, reporter)));
}
