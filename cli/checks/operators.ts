import { didYouMean, messageOf, plainMeaning, textOf, toInteger, Untyped } from "../../lib/internal.ts";
import { hintOnZone } from "../../lib/value/data/time-forms.ts";
import { brief } from "../differences.ts";
import { usageError } from "../exit-code.ts";
import { isObject } from "../input/path.ts";
import { type Check, holds, placeOf } from "./check.ts";
import { boundOf } from "./order.ts";

/** What one operator asks of a value. */
interface Condition {
  /** Follows the word "expected". */
  wanted: string;
  isMet(actual: unknown): boolean;
  /** Follows the word "got", where the value alone would not show what is wrong. */
  found?(actual: unknown): string;
}

/** What an operator is given beside its operand. */
interface Context {
  refuse(takes: string, hint?: string): Error;
  /** Makes the check for an expectation inside the operand. */
  compile(expected: unknown): Check;
}

type Operator = (operand: unknown, context: Context) => Condition;

function comparison(words: string, timeWords: string, accepts: (order: number) => boolean): Operator {
  return (operand, { refuse }) => {
    const bound = boundOf(operand);
    if (!bound)
      throw refuse('a number, a duration such as "1.5s", or a time', hintOnZone(textOf(operand) ?? ""));
    const found = (actual: unknown) => {
      if (bound.compare(actual) === undefined) return `${brief(actual)}, which is not a ${bound.kind}`;
      return bound.kind === "duration" && typeof actual !== "string" ? `${actual}ns` : brief(actual);
    };
    return {
      wanted: `${bound.kind === "time" ? timeWords : words} ${textOf(operand) ?? brief(operand)}`,
      isMet: (actual) => accepts(bound.compare(actual) ?? Number.NaN),
      found,
    };
  };
}

/** Bytes, also in the tagged form that MessagePack and CBOR have where no type is known. */
function bytesIn(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  const base64 = isObject(value) && Object.keys(value).length === 1 && (value.$bytes ?? value.$string);
  return typeof base64 === "string" ? Buffer.from(base64, "base64") : undefined;
}

function textIn(value: unknown): string | undefined {
  const bytes = bytesIn(value);
  if (bytes) return Buffer.from(bytes).toString();
  return typeof value === "string" ? value : undefined;
}

const showText = (actual: unknown) => brief(textIn(actual) ?? actual);

/** Go's patterns state their flags at the start, as in `(?i)done`. */
function parseRegex(pattern: string): RegExp {
  const [prefix = "", flags = ""] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  // In Unicode mode, JavaScript refuses a backslash before punctuation that needs none.
  const source = pattern
    .slice(prefix.length)
    .replace(/\\(.)/gs, (escaped, char: string) =>
      /[ !"#%&',:;<=>@_`~-]/.test(char) ? `\\x${char.charCodeAt(0).toString(16)}` : escaped,
    );
  return new RegExp(source, `${flags}u`);
}

const regex: Operator = (operand, { refuse }) => {
  const source = operand instanceof Untyped ? operand.text : operand;
  if (typeof source !== "string") throw refuse("a pattern, as text");
  let pattern: RegExp;
  try {
    pattern = parseRegex(source);
  } catch (error) {
    throw refuse("a regular expression", messageOf(error));
  }
  return {
    wanted: `text that matches /${source}/`,
    isMet(actual) {
      const text = textIn(actual);
      return text !== undefined && pattern.test(text);
    },
    found: showText,
  };
};

function lengthOf(value: unknown): number | undefined {
  // Go prints a nil slice or map as null.
  if (value === null) return 0;
  if (typeof value === "string") return [...value].length;
  if (Array.isArray(value)) return value.length;
  if (!isObject(value) || bytesIn(value)) return bytesIn(value)?.length;
  return Array.isArray(value.$map) ? value.$map.length : Object.keys(value).length;
}

const length: Operator = (operand, { refuse, compile }) => {
  const isCount = (value: unknown) => (toInteger(plainMeaning(value)) ?? -1) >= 0;
  const limits = isObject(operand) ? Object.entries(operand) : [];
  const isRange =
    limits.length > 0 && limits.every(([key, limit]) => /^\$[gl]te?$/.test(key) && isCount(limit));
  if (!isRange && !isCount(operand)) throw refuse('a whole number, or limits such as {"$gte": 1}');
  const check = compile(operand);
  return {
    wanted: `a length of ${brief(operand)}`,
    isMet: (actual) => lengthOf(actual) !== undefined && holds(check, lengthOf(actual)),
    found: (actual) => `${lengthOf(actual) ?? `${brief(actual)}, which has no length`}`,
  };
};

const contains: Operator = (operand, { compile }) => {
  const element = compile(operand);
  const part = operand instanceof Untyped ? operand.text : operand;
  return {
    wanted: `something that contains ${brief(operand)}`,
    isMet(actual) {
      if (Array.isArray(actual)) return actual.some((item) => holds(element, item));
      if (typeof part !== "string") return false;
      return textIn(actual)?.includes(part) ?? (isObject(actual) && Object.hasOwn(actual, part));
    },
    found: showText,
  };
};

const OPERATORS: Record<string, Operator> = {
  $gt: comparison("more than", "a time after", (order) => order > 0),
  $gte: comparison("at least", "a time no earlier than", (order) => order >= 0),
  $lt: comparison("less than", "a time before", (order) => order < 0),
  $lte: comparison("at most", "a time no later than", (order) => order <= 0),
  $regex: regex,
  $length: length,
  $contains: contains,
};

export const LITERAL = "$literal";
const EXISTS = "$exists";
const NAMES = [...Object.keys(OPERATORS), EXISTS, LITERAL];

/** The keys of our own tagged forms, and those that JSON Schema and its kind give to data. */
const DATA_KEY =
  /^\$(type|value|bytes|string|opaque|time|map|ext|tag|fnptr|redacted|ref|schema|id|defs|comment|anchor|oid|date)$/;

export const isOperator = (key: string) => NAMES.includes(key);

export const looksLikeOperator = (key: string) => /^\$[a-z][a-zA-Z]*$/.test(key) && !DATA_KEY.test(key);

export function isMisspeltOperator(key: string): boolean {
  return looksLikeOperator(key) && didYouMean(key, NAMES) !== undefined;
}

/** What to add to a mismatch, where a key that was taken as data may have been meant as an operator. */
export function remarkOnKeys(keys: string[]): string {
  const key = keys.find((each) => looksLikeOperator(each) && !isOperator(each));
  return key === undefined ? "" : ` (${key} was taken as a key: the operators are ${NAMES.join(", ")})`;
}

function exists(operand: unknown, { refuse }: Context): Check {
  const isWanted = plainMeaning(operand);
  if (typeof isWanted !== "boolean") throw refuse("true or false");
  return function* (actual, path) {
    if (isWanted && actual === undefined)
      yield `${placeOf(path)}: expected a value, but there is no such field`;
    if (!isWanted && actual !== undefined)
      yield `${placeOf(path)}: expected no such field, got ${brief(actual)}`;
  };
}

/** Fails with a usage error if there is no such operator, or if it cannot take the operand. */
export function operatorCheck(
  name: string,
  operand: unknown,
  place: string,
  compile: Context["compile"],
): Check {
  const refuse = (takes: string, hint?: string) =>
    usageError(`${name}${place} takes ${takes}, not ${brief(operand)}`, hint);
  if (name === EXISTS) return exists(operand, { refuse, compile });
  if (!Object.hasOwn(OPERATORS, name)) {
    const choices = `the operators are ${NAMES.join(", ")}; for a key of that name, write {"${LITERAL}": {"${name}": ...}}`;
    throw usageError(`unknown operator ${name}${place}`, didYouMean(name, NAMES) ?? choices);
  }
  // All text contains and matches the empty word that an unset shell variable leaves.
  if (operand instanceof Untyped && operand.text === "")
    throw usageError(`nothing follows ${name}=${place}`, `for empty text, write ${name}:='""'`);
  const { wanted, isMet, found = brief } = OPERATORS[name](operand, { refuse, compile });
  return function* (actual, path) {
    if (actual === undefined) yield `${placeOf(path)}: expected ${wanted}, but there is no such field`;
    else if (!isMet(actual)) yield `${placeOf(path)}: expected ${wanted}, got ${found(actual)}`;
  };
}
