import { inputError, messageOf } from "../../base/error.ts";
import { didYouMean } from "../conform/suggest.ts";
import { fromBase64 } from "../data/bytes.ts";
import { toInteger } from "../data/numbers.ts";
import { isRecord, isTaggedMap, plainMeaning } from "../data/shapes.ts";
import { hintOnZone } from "../data/time-forms.ts";
import { Untyped } from "../data/wrappers.ts";
import { childAt, childrenOf, goTypeOf, type Part } from "../path/part.ts";
import { textOf } from "../well-known/format.ts";
import { brief, type Check, holds, placeOf } from "./check.ts";
import { boundOf } from "./order.ts";
import { BACKTRACKING_LIMIT_MS, compileRegex, type Search } from "./regex.ts";

/** What one operator asks of a value. */
interface Condition {
  /** Follows the word "expected". */
  wanted: string;
  /** Undefined if the part meets it, and otherwise what follows the word "got". */
  shortfall(actual: Part): string | undefined;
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
      shortfall: ({ value }) => (accepts(bound.compare(value) ?? Number.NaN) ? undefined : found(value)),
    };
  };
}

/** Bytes, also as JSON's base64 where the type says so, and in the tagged form that MessagePack and CBOR have. */
function bytesIn(part: Part): Uint8Array | undefined {
  const [{ value }, type] = [part, goTypeOf(part)];
  if (value instanceof Uint8Array) return value;
  // A named type may have a text form of its own.
  if (typeof value === "string") return type?.kind === "bytes" && !type.name ? fromBase64(value) : undefined;
  const base64 = isRecord(value) && Object.keys(value).length === 1 && (value.$bytes ?? value.$string);
  return typeof base64 === "string" ? Buffer.from(base64, "base64") : undefined;
}

function textIn(part: Part): string | undefined {
  const bytes = bytesIn(part);
  if (bytes) return Buffer.from(bytes).toString();
  return typeof part.value === "string" ? part.value : undefined;
}

const showText = (actual: Part) => brief(textIn(actual) ?? actual.value);

const regex: Operator = (operand, { refuse }) => {
  const source = operand instanceof Untyped ? operand.text : operand;
  if (typeof source !== "string") throw refuse("a pattern, as text");
  let search: Search;
  try {
    search = compileRegex(source);
  } catch (error) {
    throw refuse("a regular expression", messageOf(error));
  }
  return {
    wanted: `text that matches /${source}/`,
    shortfall(actual) {
      const text = textIn(actual);
      const verdict = text !== undefined && search(text);
      if (verdict === undefined)
        return `no verdict in ${BACKTRACKING_LIMIT_MS} ms; a pattern with no lookaround or backreference takes linear time`;
      return verdict ? undefined : showText(actual);
    },
  };
};

function lengthOf(part: Part): number | undefined {
  const { value } = part;
  const bytes = bytesIn(part);
  if (bytes) return bytes.length;
  // Go prints a nil slice or map as null.
  if (value === null) return 0;
  if (typeof value === "string") return [...value].length;
  if (Array.isArray(value)) return value.length;
  if (!isRecord(value)) return undefined;
  return isTaggedMap(value) ? value.$map.length : Object.keys(value).length;
}

const length: Operator = (operand, { refuse, compile }) => {
  const isCount = (value: unknown) => (toInteger(plainMeaning(value)) ?? -1) >= 0;
  const limits = isRecord(operand) ? Object.entries(operand) : [];
  const isRange =
    limits.length > 0 && limits.every(([key, limit]) => /^\$[gl]te?$/.test(key) && isCount(limit));
  if (!isRange && !isCount(operand)) throw refuse('a whole number, or limits such as {"$gte": 1}');
  const check = compile(operand);
  return {
    wanted: `a length of ${brief(operand)}`,
    shortfall(actual) {
      const value = lengthOf(actual);
      if (value === undefined) return `${brief(actual.value)}, which has no length`;
      return holds(check, { value }) ? undefined : `${value}`;
    },
  };
};

function hasKey(object: Part, key: string): boolean {
  if (!isRecord(object.value)) return false;
  const isStruct = goTypeOf(object)?.kind === "struct";
  return isStruct ? childAt(object, key) !== undefined : Object.hasOwn(object.value, key);
}

const contains: Operator = (operand, { compile }) => {
  const element = compile(operand);
  const piece = operand instanceof Untyped ? operand.text : operand;
  const isIn = (actual: Part) => {
    if (Array.isArray(actual.value)) return childrenOf(actual).some((item) => holds(element, item));
    return typeof piece === "string" && (textIn(actual)?.includes(piece) ?? hasKey(actual, piece));
  };
  return {
    wanted: `something that contains ${brief(operand)}`,
    shortfall: (actual) => (isIn(actual) ? undefined : showText(actual)),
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
  return function* ({ value: actual }, path) {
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
    inputError(`${name}${place} takes ${takes}, not ${brief(operand)}`, hint);
  if (name === EXISTS) return exists(operand, { refuse, compile });
  if (!Object.hasOwn(OPERATORS, name)) {
    const choices = `the operators are ${NAMES.join(", ")}; for a key of that name, write {"${LITERAL}": {"${name}": ...}}`;
    throw inputError(`unknown operator ${name}${place}`, didYouMean(name, NAMES) ?? choices);
  }
  // All text contains and matches the empty word that an unset shell variable leaves.
  if (operand instanceof Untyped && operand.text === "")
    throw inputError(`nothing follows ${name}=${place}`, `for empty text, write ${name}:='""'`);
  const { wanted, shortfall } = OPERATORS[name](operand, { refuse, compile });
  return function* (actual, path) {
    if (actual.value === undefined)
      return yield `${placeOf(path)}: expected ${wanted}, but there is no such field`;
    const found = shortfall(actual);
    if (found !== undefined) yield `${placeOf(path)}: expected ${wanted}, got ${found}`;
  };
}
