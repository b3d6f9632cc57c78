import type { NumberType } from "../type/types.ts";
import { Decimal, narrow } from "./wrappers.ts";

const MAX_EXPONENT = 5000;
const NON_FINITE = new Map([
  ["NaN", Number.NaN],
  ["Infinity", Number.POSITIVE_INFINITY],
  ["-Infinity", Number.NEGATIVE_INFINITY],
]);

/** The integer that `value` is exactly, if any: `7.0` and `1e3` are, `7.5` is not. */
export function toInteger(value: unknown): number | bigint | undefined {
  if (typeof value === "bigint") return narrow(value);
  if (typeof value === "number") {
    if (Number.isSafeInteger(value)) return value;
    // Beyond 2^53 a number has already lost digits, unless it is written with an exponent.
    return Math.abs(value) >= 1e21 && Number.isFinite(value)
      ? toInteger(new Decimal(String(value)))
      : undefined;
  }
  if (!(value instanceof Decimal)) return undefined;
  const [digits, exponent = "0"] = value.text.split(/e/i);
  const [whole, fraction = ""] = digits.split(".");
  const shift = Number(exponent) - fraction.length;
  if (Math.abs(shift) > MAX_EXPONENT) return undefined;
  const [mantissa, scale] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
  if (shift >= 0) return narrow(mantissa * scale);
  return mantissa % scale === 0n ? narrow(mantissa / scale) : undefined;
}

export function integerRange({ kind, bits }: NumberType): [bigint, bigint] {
  const span = 1n << BigInt(bits);
  return kind === "uint" ? [0n, span - 1n] : [-span / 2n, span / 2n - 1n];
}

export function fitsInteger(value: number | bigint, type: NumberType): boolean {
  if (typeof value === "bigint") {
    return (type.kind === "uint" ? BigInt.asUintN : BigInt.asIntN)(type.bits, value) === value;
  }
  if (type.kind === "uint") return value >= 0 && (type.bits === 64 || value < 2 ** type.bits);
  return type.bits === 64 || (value >= -(2 ** (type.bits - 1)) && value < 2 ** (type.bits - 1));
}

/** The float that `value` names; undefined if it is no number. */
export function toFloat(value: unknown): number | undefined {
  if (typeof value === "number") return value;
  if (typeof value === "string") return NON_FINITE.get(value);
  return typeof value === "bigint" || value instanceof Decimal ? Number(value) : undefined;
}

/** Whether turning `written` into `float` lost more than the usual rounding of a decimal fraction. */
export function floatLosesValue(written: unknown, float: number): boolean {
  if (written instanceof Decimal)
    return !Number.isFinite(float) || (float === 0 && /^[^eE]*[1-9]/.test(written.text));
  if (typeof written !== "bigint") return false;
  // A printed float is its shortest digits padded with zeros, which is not its exact value.
  return (
    !Number.isFinite(float) ||
    (BigInt(float) !== written && toInteger(new Decimal(String(float))) !== written)
  );
}

/** The fewest digits that give this float32 back, as Go prints one. */
export function shortFloat32(value: number): number {
  for (let digits = 1; digits < 10 && Math.fround(value) === value && value !== 0; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** People do not write a number such as 0.10000000149011612: it was a float32, and must go back as one. */
export function looksLikeFloat32(value: number): boolean {
  return Math.fround(value) === value && !Number.isInteger(value) && Number(value.toPrecision(12)) !== value;
}
