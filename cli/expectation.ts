import { RpcError } from "../lib/internal.ts";
import type { CommandLine } from "./command-line.ts";
import { brief, differences } from "./differences.ts";
import { afterSend, ExpectationError, usageError } from "./exit-code.ts";
import { parseJsonFile, parseUserJson } from "./input/arguments.ts";
import { asPrinted } from "./input/path.ts";
import { readBytes } from "./input/text.ts";

/**
 * What a call should come to: a reply that contains `reply`, or an error whose text contains `error`. With `whole`
 * there must be nothing more. `prepare` puts the reply in the form that `reply` has.
 */
export type Expectation =
  | { reply: unknown; whole?: boolean; prepare?(reply: unknown): unknown }
  | { error: string; whole?: boolean; code?: number }
  | undefined;

export interface ExpectFlags {
  expect?: string;
  expectError?: string;
}

const MAX_DIFFERENCES = 20;

export function defineExpectFlags(command: CommandLine): void {
  command
    .flag("--expect <json>", "exit 5 unless the reply matches; objects match as subsets; also @file")
    .flag("--expect-error <text>", "exit 5 unless the server answers with an error that contains this");
}

export function expectationFrom({ expect, expectError }: ExpectFlags): Expectation {
  if (expect !== undefined && expectError !== undefined)
    throw usageError("--expect and --expect-error cannot both hold");
  if (expect === undefined) return expectError === undefined ? undefined : { error: expectError };
  if (expect.startsWith("@")) return { reply: parseJsonFile(readBytes(expect.slice(1)), expect.slice(1)) };
  try {
    return { reply: parseUserJson(expect) };
  } catch (error) {
    throw usageError(`--expect: ${(error as RpcError).message}`, (error as RpcError).hint);
  }
}

/** Why a reply does not meet the expectation; undefined if it does. */
export function judgeReply(expectation: Expectation, reply: unknown): ExpectationError | undefined {
  try {
    return expectation && compareReply(expectation, reply);
  } catch (error) {
    throw afterSend(error);
  }
}

function compareReply(expectation: NonNullable<Expectation>, reply: unknown): ExpectationError | undefined {
  if ("error" in expectation) {
    return new ExpectationError(`expected ${describeError(expectation)}, but got ${brief(reply)}`);
  }
  const { whole, prepare = asPrinted } = expectation;
  const found: string[] = [];
  for (const difference of differences(expectation.reply, prepare(reply), whole)) {
    if (found.push(found.length < MAX_DIFFERENCES ? difference : "and more") > MAX_DIFFERENCES) break;
  }
  return found.length === 0
    ? undefined
    : new ExpectationError(["the reply is not as expected", ...found].join("\n  "));
}

/** What a failed call comes to; undefined if the failure is the expected one. */
export function judgeError(expectation: Expectation, error: unknown): unknown {
  if (!expectation || !("error" in expectation) || !(error instanceof RpcError) || error.code !== "remote")
    return error;
  const { whole, error: text, code = error.remoteCode } = expectation;
  const hasText = whole ? error.message === text : error.message.includes(text);
  if (!hasText)
    return new ExpectationError(
      `expected ${describeError(expectation)}, but got ${JSON.stringify(error.message)}`,
    );
  if (code === error.remoteCode) return undefined;
  return new ExpectationError(`expected the error code ${code}, but got ${error.remoteCode ?? "none"}`);
}

function describeError({ error, whole }: { error: string; whole?: boolean }): string {
  return `${whole ? "the error" : "an error containing"} ${JSON.stringify(error)}`;
}
