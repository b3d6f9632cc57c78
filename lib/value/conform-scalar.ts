import { decodeString, fromBase64, utf8 } from "./bytes.ts";
import { describeValue } from "./describe-value.ts";
import { parseDuration } from "./duration.ts";
import { explainType } from "./format-type.ts";
import { parseIp } from "./ip.ts";
import { fitsInteger, floatLosesValue, integerRange, shortFloat32, toFloat, toInteger } from "./numbers.ts";
import { Mismatch } from "./path.ts";
import { asList, isRecord, revive } from "./shapes.ts";
import { stringifyJson } from "./stringify-json.ts";
import { Time } from "./time.ts";
import type { GoType, NumberType, OpaqueType } from "./types.ts";
import { opaqueFormat, readOpaque, writeOpaque } from "./well-known.ts";
import { bytesIn } from "./wire-forms.ts";
import { Complex, Decimal, exactNumber, RawString, Untyped } from "./wrappers.ts";

const MAX_FLOAT32 = 3.4028234663852886e38;

export function wrongKind(value: unknown, type: GoType, given?: string): Mismatch {
  const isItem =
    isRecord(value) &&
    Object.values(value).some((item) => item instanceof Untyped) &&
    (type.kind === "string" || type.kind === "bytes");
  const hint = isItem ? `a word with = is read as Field=value; for text, give JSON: '"a=b"'` : given;
  return new Mismatch(`cannot use ${describeValue(value)} as ${explainType(type)}`, hint);
}

/** A word read as a number, more freely than JSON allows: `007`, `+1`, `.5`. */
function numericWord({ text }: Untyped): unknown {
  const match = /^(?:\+|(-))?(?=\.?\d)0*(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i.exec(text);
  if (!match) return text;
  const [, sign = "", whole, fraction, exponent = ""] = match;
  return exactNumber(`${sign}${whole || 0}${fraction ? `.${fraction}` : ""}${exponent}`);
}

export function conformInteger(value: unknown, type: NumberType): number | bigint {
  let source = value instanceof Untyped ? numericWord(value) : value;
  if (value instanceof Untyped && /^-?0+[1-7][0-7]+$/.test(value.text)) {
    throw wrongKind(value, type, "Go would read a leading 0 as octal; write the number in plain decimal");
  }
  const isDuration = type.name === "time.Duration";
  // Inside a named slice or map, probing cannot see that an integer is a Duration.
  const mayBeDuration = isDuration || (type.kind === "int" && type.name === undefined);
  if (mayBeDuration && typeof source === "string") source = parseDuration(source);
  const integer = toInteger(source);
  if (integer === undefined) {
    if (isDuration) throw wrongKind(value, type, 'give nanoseconds, or text such as "1.5s"');
    throw wrongKind(
      value,
      type,
      Number.isInteger(value) ? "a number past 2^53 has lost digits: use a bigint" : undefined,
    );
  }
  if (fitsInteger(integer, type)) return integer;
  const [min, max] = integerRange(type);
  throw new Mismatch(`${describeValue(value)} is out of range for ${explainType(type)}: ${min} to ${max}`);
}

export function conformFloat(value: unknown, type: NumberType, bits = type.bits): number {
  const source = value instanceof Untyped ? numericWord(value) : value;
  const float = toFloat(source);
  if (float === undefined) throw wrongKind(value, type);
  if (floatLosesValue(source, float)) {
    const hint = typeof source === "bigint" ? "add .0 to accept the rounding" : undefined;
    throw new Mismatch(
      `${describeValue(value)} is out of range for ${explainType(type)}, which cannot hold it`,
      hint,
    );
  }
  if (bits !== 32 || !Number.isFinite(float)) return float;
  const rounded = Math.fround(float);
  const isWhole = Number.isSafeInteger(source) && rounded !== float && shortFloat32(rounded) !== float;
  if (!Number.isFinite(rounded) || (rounded === 0 && float !== 0) || isWhole) {
    throw new Mismatch(`${describeValue(value)} is out of range for ${explainType(type)}`);
  }
  // The shortest digits of the largest float32 lie just above it, and gob would refuse them.
  return Math.abs(float) > MAX_FLOAT32 ? rounded : float;
}

export function conformComplex(value: unknown, type: NumberType): Complex {
  const part = (number: unknown) => conformFloat(number ?? 0, type, type.bits / 2);
  const hasParts = isRecord(value) && Object.keys(value).every((key) => key === "real" || key === "imag");
  if (hasParts || value instanceof Complex) return new Complex(part(value.real), part(value.imag));
  if (Array.isArray(value) && value.length === 2) return new Complex(part(value[0]), part(value[1]));
  if (toFloat(value instanceof Untyped ? value.guess : value) !== undefined)
    return new Complex(part(value), 0);
  throw wrongKind(value, type, 'write it as {"real": 1, "imag": 2}');
}

export function conformBool(value: unknown, type: GoType): boolean {
  const source = value instanceof Untyped ? value.guess : value;
  if (typeof source !== "boolean") throw wrongKind(value, type);
  return source;
}

export function conformString(value: unknown, type: GoType): string | RawString {
  let source = typeof value === "string" ? value : revive(value);
  if (source instanceof Untyped) source = source.text;
  if (source instanceof Uint8Array) return decodeString(source);
  if (source instanceof RawString) return source;
  if (typeof source !== "string") {
    const numeric = typeof value === "number" || typeof value === "bigint" || value instanceof Decimal;
    if (numeric && type.name === "json.Number") return String(value);
    throw wrongKind(value, type, numeric ? "put it in quotes" : undefined);
  }
  if (!source.isWellFormed())
    throw new Mismatch("the string has half of a surrogate pair, which UTF-8 cannot hold");
  return source;
}

export function conformBytes(value: unknown, type: GoType, textIsBytes = false): Uint8Array {
  // A string stays base64, because that is how a reply prints one.
  if (
    type.name === "json.RawMessage" &&
    typeof value !== "string" &&
    !bytesIn(value instanceof Untyped ? value.bytes : value)
  ) {
    return utf8(value instanceof Untyped ? value.text : stringifyJson(value));
  }
  const source = value instanceof Untyped ? (value.bytes ?? value.text) : revive(value);
  if (source instanceof Uint8Array) return source;
  if (source instanceof RawString) return source.bytes;
  if (typeof source === "string") {
    if (textIsBytes) return utf8(source);
    const bytes = (type.name === "net.IP" ? parseIp(source) : undefined) ?? fromBase64(source);
    if (bytes) return bytes;
  }
  const list = asList(source);
  if (list?.every((item) => typeof item === "number" && item === (item & 255)))
    return Uint8Array.from(list as number[]);
  throw wrongKind(value, type, "bytes are written as base64, or as an array of numbers from 0 to 255");
}

export function conformOpaque(value: unknown, type: OpaqueType): unknown {
  if (value instanceof Time && type.name === "time.Time" && writeOpaque(type, value)) return value;
  const bytes = writeOpaque(type, value instanceof Untyped ? value.text : revive(value));
  if (bytes) return readOpaque(type, bytes);
  const expects = opaqueFormat(type)?.expects ?? 'its own encoding, as {"$opaque": "", "$bytes": BASE64}';
  throw wrongKind(value, type, `it takes ${expects}`);
}
