import { counted, Decimal } from "../lib/internal.ts";
import { isRedacted } from "../lib/schema/recording/format.ts";
import { formatPath, isObject, type Step } from "./input/path.ts";
import { formatJson } from "./output/json.ts";

/** Equal for equal numbers, however they are written and however many digits they have. */
export function numberKey(value: unknown): string | undefined {
  if (typeof value !== "number" && typeof value !== "bigint" && !(value instanceof Decimal)) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(`${value}`) ?? [];
  if (whole === undefined) return undefined;
  const digits = (whole + fraction).replace(/^0+/, "");
  // A pattern for the trailing zeros would try again from every zero in the middle.
  let length = digits.length;
  while (digits[length - 1] === "0") length--;
  if (length === 0) return "0";
  return `${sign}${digits.slice(0, length)}e${BigInt(exponent) + BigInt(digits.length - length - fraction.length)}`;
}

export function isSameNumber(a: unknown, b: unknown): boolean {
  const key = numberKey(a);
  return key !== undefined && key === numberKey(b);
}

export function brief(value: unknown): string {
  const json = formatJson(value);
  return json.length > 200 ? `${json.slice(0, 200)}...` : json;
}

/**
 * How `actual` departs from `expected`, both as their JSON reads. An object may have more keys, unless `whole` is
 * set. A hidden part equals anything.
 */
export function* differences(
  expected: unknown,
  actual: unknown,
  whole = false,
  path: Step[] = [],
): Generator<string> {
  const where = () => formatPath(path) || "reply";
  if (isRedacted(expected)) return;
  if (isObject(expected) && isObject(actual)) {
    for (const [key, item] of Object.entries(expected)) {
      if (Object.hasOwn(actual, key)) yield* differences(item, actual[key], whole, [...path, key]);
      else if (!isRedacted(item))
        yield `${formatPath([...path, key])}: expected ${brief(item)}, but there is no such field`;
    }
    for (const [key, item] of whole ? Object.entries(actual) : []) {
      if (!Object.hasOwn(expected, key) && !isRedacted(item))
        yield `${formatPath([...path, key])}: expected no such field, got ${brief(item)}`;
    }
  } else if (Array.isArray(expected) && Array.isArray(actual)) {
    if (expected.length !== actual.length)
      yield `${where()}: expected ${counted(expected.length, "element")}, got ${actual.length}`;
    for (let i = 0; i < Math.min(expected.length, actual.length); i++)
      yield* differences(expected[i], actual[i], whole, [...path, i]);
  } else if (expected !== actual && !isSameNumber(expected, actual)) {
    yield `${where()}: expected ${brief(expected)}, got ${brief(actual)}`;
  }
}

export function matches(expected: unknown, actual: unknown, whole = false): boolean {
  return differences(expected, actual, whole).next().done === true;
}
