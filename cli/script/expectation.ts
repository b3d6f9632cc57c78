import { type GoType, type MethodInfo, RpcError } from "../../lib/mod.ts";
import { TypesByMethod } from "../../lib/schema/types-by-method.ts";
import { brief } from "../../lib/value/match/check.ts";
import type { PathSet } from "../../lib/value/path/path-set.ts";
import { typeAt } from "../../lib/value/path/select.ts";
import type { Step } from "../../lib/value/path/syntax.ts";
import type { CommandLine } from "../app/command-line.ts";
import { collect } from "../input/flags.ts";
import { ExpectationError, markAsSent, usageError } from "../output/exit-code.ts";

/** What a reply must be like. */
export interface ReplyExpectation {
  /** A line for each way in which a reply falls short. */
  differences(reply: unknown): Iterable<string>;
  /** The same expectation, of a reply whose Go type is known. */
  ofType?(type: GoType): ReplyExpectation;
  /** The same expectation, without the parts that these paths lead to. */
  ignoring?(paths: PathSet): ReplyExpectation;
}

/** What a call should come to: a reply, or an error whose text contains `error`, or with `whole` is just that. */
export type Expectation = ReplyExpectation | { error: string; whole?: boolean; code?: number } | undefined;

export interface ExpectFlags {
  expect?: string[];
  expectError?: string;
}

const MAX_DIFFERENCES = 20;

/** `demand` starts the help of each flag, as in "exit 5 unless" or "wait until". */
export function defineExpectFlags(command: CommandLine, demand = "exit 5 unless"): void {
  command
    .flag(
      "--expect <json|item>",
      `${demand} the reply matches; objects match as subsets, with $gt, $gte, $lt, $lte, $regex, $length, $contains and $exists; also @file`,
      collect,
    )
    .flag("--expect-error <text>", `${demand} the server answers with an error that contains this`);
}

export async function expectationFrom({ expect, expectError }: ExpectFlags): Promise<Expectation> {
  if (expect !== undefined && expectError !== undefined)
    throw usageError("--expect and --expect-error cannot both hold");
  if (expect === undefined) return expectError === undefined ? undefined : { error: expectError };
  return (await import("./read-checks.ts")).expectingFlags(expect);
}

/** Lets an expectation use the reply's Go type, if `schema` has it. */
export function withReplyType(
  expectation: Expectation,
  schema: MethodInfo[] | undefined,
  method: string,
  selected: Step[] = [],
): Expectation {
  if (!expectation || "error" in expectation) return expectation;
  const type = typeAt(TypesByMethod.of(schema).reply(method), selected);
  return (type && expectation.ofType?.(type)) ?? expectation;
}

export function ignoring(ignored: PathSet, expectation: Expectation): Expectation {
  if (!expectation || "error" in expectation) return expectation;
  return expectation.ignoring?.(ignored) ?? expectation;
}

/** Why a reply does not meet the expectation; undefined if it does. */
export function judgeReply(expectation: Expectation, reply: unknown): ExpectationError | undefined {
  try {
    return expectation && compareReply(expectation, reply);
  } catch (error) {
    throw markAsSent(error);
  }
}

function compareReply(expectation: NonNullable<Expectation>, reply: unknown): ExpectationError | undefined {
  if ("error" in expectation) {
    return new ExpectationError(`expected ${describeError(expectation)}, but got ${brief(reply)}`);
  }
  const found: string[] = [];
  for (const difference of expectation.differences(reply)) {
    if (found.push(found.length < MAX_DIFFERENCES ? difference : "and more") > MAX_DIFFERENCES) break;
  }
  return found.length === 0
    ? undefined
    : new ExpectationError(["the reply is not as expected", ...found].join("\n  "));
}

/** The failure to report for a call's error, or undefined if that error was expected. */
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
