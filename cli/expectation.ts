import { Decimal, RpcError } from "../lib/internal.ts";
import type { CommandLine } from "./command-line.ts";
import { afterSend, ExpectationError, usageError } from "./exit-code.ts";
import { parseJsonFile, parseUserJson } from "./input/arguments.ts";
import { asPrinted, formatPath, isObject, type Step } from "./input/path.ts";
import { readBytes } from "./input/text.ts";
import { formatJson } from "./output/json.ts";

/** What a call should come to: a reply that contains `reply`, or an error whose text contains `error`. */
export type Expectation = { reply: unknown } | { error: string } | undefined;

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

/** Equal for equal numbers, however they are written and however many digits they have. */
function numberKey(value: unknown): string | undefined {
  if (typeof value !== "number" && typeof value !== "bigint" && !(value instanceof Decimal)) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(`${value}`) ?? [];
  const digits = (whole + fraction).replace(/^0+/, "");
  // A pattern for the trailing zeros would try again from every zero in the middle.
  let length = digits.length;
  while (digits[length - 1] === "0") length--;
  if (length === 0) return "0";
  return `${sign}${digits.slice(0, length)}e${BigInt(exponent) + BigInt(digits.length - length - fraction.length)}`;
}

function isSameNumber(a: unknown, b: unknown): boolean {
  const key = numberKey(a);
  return key !== undefined && key === numberKey(b);
}

function brief(value: unknown): string {
  const json = formatJson(value);
  return json.length > 200 ? `${json.slice(0, 200)}...` : json;
}

function* differences(expected: unknown, actual: unknown, path: Step[]): Generator<string> {
  const where = () => formatPath(path) || "reply";
  if (isObject(expected) && isObject(actual)) {
    for (const [key, item] of Object.entries(expected)) {
      if (Object.hasOwn(actual, key)) yield* differences(item, actual[key], [...path, key]);
      else yield `${formatPath([...path, key])}: expected ${brief(item)}, but there is no such field`;
    }
  } else if (Array.isArray(expected) && Array.isArray(actual)) {
    if (expected.length !== actual.length)
      yield `${where()}: expected ${expected.length} elements, got ${actual.length}`;
    for (let i = 0; i < Math.min(expected.length, actual.length); i++)
      yield* differences(expected[i], actual[i], [...path, i]);
  } else if (expected !== actual && !isSameNumber(expected, actual)) {
    yield `${where()}: expected ${brief(expected)}, got ${brief(actual)}`;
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
    return new ExpectationError(
      `expected an error containing ${JSON.stringify(expectation.error)}, but got ${brief(reply)}`,
    );
  }
  const found: string[] = [];
  for (const difference of differences(expectation.reply, asPrinted(reply), [])) {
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
  if (error.message.includes(expectation.error)) return undefined;
  return new ExpectationError(
    `expected an error containing ${JSON.stringify(expectation.error)}, but got ${JSON.stringify(error.message)}`,
  );
}
