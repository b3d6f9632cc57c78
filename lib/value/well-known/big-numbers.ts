import { Buffer } from "node:buffer";
import { asBuffer } from "../data/bytes.ts";
import { toInteger } from "../data/numbers.ts";
import { JSON_NUMBER } from "../data/wrappers.ts";
import { type Format, textOf } from "./format.ts";

/** Printing digits takes more than linear time, so longer numbers stay bytes. */
const MAX_READABLE_BYTES = 64 * 1024;
const MAX_EXPONENT = 5000;
const VERSION = 1;

function magnitude(bytes: Uint8Array): bigint {
  return BigInt(`0x0${asBuffer(bytes).toString("hex")}`);
}

function magnitudeBytes(value: bigint): Buffer {
  const hex = value === 0n ? "" : (value < 0n ? -value : value).toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, "hex");
}

const signByte = (value: bigint) => Uint8Array.of((VERSION << 1) | Number(value < 0n));
const signed = (bytes: Uint8Array, value: bigint) => (bytes[0] & 1 ? -value : value);
const bitLength = (value: bigint) => value.toString(2).length;

function integerOf(value: unknown): bigint | undefined {
  const integer = typeof value === "string" && /^-?\d+$/.test(value) ? value : toInteger(value);
  return integer === undefined ? undefined : BigInt(integer);
}

export const BIG_INT = {
  expects: "an integer",
  zero: 0n,
  bytes: {
    read: (bytes) =>
      bytes.length > MAX_READABLE_BYTES ? undefined : signed(bytes, magnitude(bytes.subarray(1))),
    write(value) {
      const integer = integerOf(value);
      return integer === undefined ? undefined : Buffer.concat([signByte(integer), magnitudeBytes(integer)]);
    },
  },
  text: {
    read: (text) => (/^-?\d{1,100000}$/.test(text) ? BigInt(text) : undefined),
    write: (value) => integerOf(value)?.toString(),
  },
} satisfies Format;

/** A number or `a/b` as a fraction in lowest terms. */
function toFraction(value: unknown): [bigint, bigint] | undefined {
  const text = textOf(value) ?? "";
  let fraction: [bigint, bigint];
  if (/^-?\d+\/[1-9]\d*$/.test(text)) fraction = text.split("/").map(BigInt) as [bigint, bigint];
  else if (JSON_NUMBER.test(text)) {
    const [digits, exponent = "0"] = text.split(/e/i);
    const [whole, decimals = ""] = digits.split(".");
    const shift = Number(exponent) - decimals.length;
    if (Math.abs(shift) > MAX_EXPONENT) return undefined;
    const scale = 10n ** BigInt(Math.abs(shift));
    fraction = shift < 0 ? [BigInt(whole + decimals), scale] : [BigInt(whole + decimals) * scale, 1n];
  } else return undefined;
  let [a, b] = [fraction[0] < 0n ? -fraction[0] : fraction[0], fraction[1]];
  while (b !== 0n) [a, b] = [b, a % b];
  return [fraction[0] / a, fraction[1] / a];
}

export const BIG_RAT: Format = {
  expects: 'a number or a fraction such as "1/3"',
  zero: "0",
  bytes: {
    read(bytes) {
      if (bytes.length < 5 || bytes.length > MAX_EXPONENT) return undefined;
      const split = 5 + asBuffer(bytes).readUInt32BE(1);
      const numerator = signed(bytes, magnitude(bytes.subarray(5, split)));
      const denominator = magnitude(bytes.subarray(split));
      return denominator <= 1n ? `${numerator}` : `${numerator}/${denominator}`;
    },
    write(value) {
      const fraction = toFraction(value);
      if (!fraction) return undefined;
      const numerator = magnitudeBytes(fraction[0]);
      const length = Buffer.alloc(4);
      length.writeUInt32BE(numerator.length);
      return Buffer.concat([signByte(fraction[0]), length, numerator, magnitudeBytes(fraction[1])]);
    },
  },
};

const FINITE = 1 << 1;
const EXACT = 1 << 3;
const DEFAULT_PRECISION = 53;

/**
 * A `big.Float` reads as its exact decimal value, with its precision in bits after `@` unless that is 53.
 * One that was rounded, or has another rounding mode, holds more than that and so stays bytes.
 */
export const BIG_FLOAT: Format = {
  expects: 'a number that binary holds exactly, with an optional precision as in "1.5@200"',
  zero: "0@0",
  bytes: {
    read(bytes) {
      if (bytes.length < 6 || bytes.length > MAX_EXPONENT) return undefined;
      const precision = asBuffer(bytes).readUInt32BE(2);
      const suffix = precision === DEFAULT_PRECISION ? "" : `@${precision}`;
      if (bytes.length <= 10) return `0${suffix}`;
      const shift = asBuffer(bytes).readInt32BE(6) - (bytes.length - 10) * 8;
      if (Math.abs(shift) > MAX_EXPONENT) return undefined;
      const mantissa = magnitude(bytes.subarray(10));
      const places = Math.max(0, -shift);
      const digits = String(shift < 0 ? mantissa * 5n ** BigInt(places) : mantissa << BigInt(shift));
      const padded = digits.padStart(places + 1, "0");
      const text = `${padded.slice(0, padded.length - places)}.${padded.slice(padded.length - places)}`;
      return `${bytes[1] & 1 ? "-" : ""}${text.replace(/\.?0*$/, "")}${suffix}`;
    },
    write(value) {
      const [number, stated] = typeof value === "string" ? value.split(/@(?=\d{1,5}$)/) : [value];
      const fraction = toFraction(number);
      if (!fraction || (fraction[1] & (fraction[1] - 1n)) !== 0n) return undefined;
      const size = fraction[0] < 0n ? -fraction[0] : fraction[0];
      const significant = size.toString(2).replace(/0+$/, "");
      const precision = stated ? Number(stated) : Math.max(DEFAULT_PRECISION, significant.length);
      if (significant.length > precision) return undefined;
      const head = Buffer.alloc(size === 0n ? 6 : 10);
      head.set([VERSION, EXACT | (size === 0n ? 0 : FINITE) | Number(fraction[0] < 0n)]);
      head.writeUInt32BE(precision, 2);
      if (size === 0n) return head;
      head.writeInt32BE(bitLength(size) - bitLength(fraction[1]) + 1, 6);
      const words = significant.padEnd(Math.ceil(significant.length / 64) * 64, "0");
      return Buffer.concat([head, magnitudeBytes(BigInt(`0b${words}`))]);
    },
  },
  // Go reads any decimal from text, and rounds it to 64 bits.
  text: {
    write: (value) => /^[+-]?(?:Inf|\d+\.?\d*(?:e[+-]?\d+)?)(?=(?:@\d+)?$)/i.exec(textOf(value) ?? "")?.[0],
  },
};
