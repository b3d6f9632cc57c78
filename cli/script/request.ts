import { parseType } from "../../lib/mod.ts";
import type { CommandLine } from "../app/command-line.ts";
import { parseArguments, wantsStdin, withCallFlags } from "../input/arguments.ts";
import { readStdin } from "../input/files.ts";
import { methodName } from "../input/method.ts";
import { usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import { type ConnectionFlags, defineCallerFlags } from "../target/connection-flags.ts";
import { syntaxFor } from "../target/settings.ts";
import { addressParts, isPositional, type RpcTarget } from "../target/target.ts";
import { CALL_FLAGS, type CallFlags, requestSettings } from "./call-flags.ts";
import { defineExpectFlags, type ExpectFlags, expectationFrom } from "./expectation.ts";
import type { CallRequest } from "./run-call.ts";

export interface RequestFlags extends ConnectionFlags, CallFlags, ExpectFlags {
  type?: string;
}

/** `demand` starts the help of the checks, as in "exit 5 unless" or "wait until". */
export function defineRequestFlags(command: CommandLine, demand?: string): void {
  command.flag(...CALL_FLAGS.select);
  defineExpectFlags(command, demand);
  command.flag(...CALL_FLAGS.type);
  defineCallerFlags(command);
  command.flag(...CALL_FLAGS.wrap);
}

export function checkMethodName(method: string | undefined, target: RpcTarget): asserts method is string {
  if (!method)
    throw usageError(
      "no method was given",
      "write [ADDRESS] METHOD [ARG...], as in :1234 Arith.Multiply A=7 B=8",
    );
  if ("{[<".includes(method[0]) || method.includes("="))
    throw usageError(`${method} is not a method's name`, "the method comes before its argument");
  if (addressParts(target.address)?.plugin && !/^Plugin[./]/.test(method))
    throw usageError(
      `a plugin has no ${method}: its service is always Plugin`,
      `write Plugin.${method.split(".").at(-1)}`,
    );
}

export async function settingsFrom(flags: RequestFlags) {
  const type = flags.type === undefined ? undefined : parseType(flags.type);
  return requestSettings({ ...flags, type }, await expectationFrom(flags));
}

/** Reads `METHOD [ARG...]`. */
export async function readRequest(
  [method, ...words]: string[],
  target: RpcTarget,
  flags: RequestFlags,
  callback: () => unknown = () => () => {},
): Promise<CallRequest> {
  checkMethodName(method, target);
  if (words.length === 0 && (await import("../system/unread-stdin.ts")).stdinHasInput())
    note("stdin was not read, so the argument is the zero value; to send stdin, put - after the method");
  const positional = isPositional(target.address);
  const syntax = withCallFlags(syntaxFor(target), flags);
  const { value } = parseArguments(words, {
    ...syntax,
    stdin: wantsStdin(words) ? await readStdin() : undefined,
    callback: positional ? callback : undefined,
  });
  return { method: methodName(method, syntax), args: value, ...(await settingsFrom(flags)) };
}
