import { parseDuration } from "../data/duration.ts";
import { isRecord } from "../data/shapes.ts";
import { type Time, toTime } from "../data/time.ts";
import { Decimal, JSON_NUMBER, Untyped } from "../data/wrappers.ts";

/** A number, a duration or a time that the values of a reply are measured against. */
export interface Bound {
  kind: "number" | "duration" | "time";
  /** Negative if `value` is less than the bound, and zero if it is equal. Undefined if it is of another kind. */
  compare(value: unknown): number | undefined;
}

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

const order = <T>(a: T, b: T) => Number(a > b) - Number(a < b);

/** Compares two results of `numberKey` by their digits, so that none is rounded and no exponent is multiplied out. */
function compareKeys(a: string, b: string): number {
  const [left, right] = [a, b].map((key) => {
    const [digits, exponent = "0"] = key.replace(/^-/, "").split("e");
    const sign = key === "0" ? 0 : Math.sign(Number.parseInt(key, 10));
    return { sign, digits, magnitude: BigInt(exponent) + BigInt(digits.length) };
  });
  if (left.sign !== right.sign) return order(left.sign, right.sign);
  return left.sign * (order(left.magnitude, right.magnitude) || order(left.digits, right.digits));
}

/** Decimals and 64-bit IDs often travel as text. */
function numberIn(value: unknown): string | undefined {
  return numberKey(typeof value === "string" && JSON_NUMBER.test(value) ? new Decimal(value) : value);
}

function compareNumber(value: unknown, bound: string): number | undefined {
  if (value === "Infinity" || value === "-Infinity") return Math.sign(Number(value));
  const key = numberIn(value);
  return key === undefined ? undefined : compareKeys(key, bound);
}

function durationIn(value: unknown): bigint | undefined {
  return typeof value === "string" ? parseDuration(value) : undefined;
}

/** MessagePack's times are tagged where no type is known. */
function timeIn(value: unknown): Time | undefined {
  return toTime(isRecord(value) ? value.$time : value);
}

function compareTime(value: unknown, bound: Time): number | undefined {
  const time = timeIn(value);
  return time && (order(time.seconds, bound.seconds) || order(time.nanoseconds, bound.nanoseconds));
}

/** Undefined if `operand` is nothing that has an order. */
export function boundOf(operand: unknown): Bound | undefined {
  const given = operand instanceof Untyped ? operand.text : operand;
  const number = numberIn(given);
  if (number !== undefined) return { kind: "number", compare: (value) => compareNumber(value, number) };
  const nanoseconds = numberKey(durationIn(given));
  if (nanoseconds !== undefined)
    return { kind: "duration", compare: (value) => compareNumber(durationIn(value) ?? value, nanoseconds) };
  const time = timeIn(given);
  return time && { kind: "time", compare: (value) => compareTime(value, time) };
}
