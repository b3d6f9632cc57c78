import { decodeString, fromBase64, utf8 } from "../data/bytes.ts";
import { describeValue } from "../data/describe-value.ts";
import { parseDuration } from "../data/duration.ts";
import {
  fitsInteger,
  floatLosesValue,
  integerRange,
  shortFloat32,
  toFloat,
  toInteger,
} from "../data/numbers.ts";
import { Mismatch, Unsafe } from "../data/path.ts";
import { asList, isRecord, mapLeaves, revive } from "../data/shapes.ts";
import { Time } from "../data/time.ts";
import { Complex, Decimal, exactNumber, Opaque, RawString, Untyped } from "../data/wrappers.ts";
import { stringifyJson } from "../json/stringify-json.ts";
import { explainType, formatType } from "../notation/format-type.ts";
import type { Encoding, GoType, NumberType, OpaqueType } from "../type/types.ts";
import { opaqueFormat, readOpaque, writeOpaque } from "../well-known/opaque.ts";
import { enumHint, enumValue, remarkOnConstantName } from "./enums.ts";
import type { Notes } from "./notes.ts";
import { isScalar } from "./zero.ts";

const MAX_FLOAT32 = 3.4028234663852886e38;
const MAX_BYTES_SHOWN = 16;
const MILLISECOND = 1_000_000;

export function wrongKind(value: unknown, type: GoType, given?: string): Mismatch {
  const isItem =
    isRecord(value) &&
    Object.values(value).some((item) => item instanceof Untyped) &&
    (type.kind === "string" || type.kind === "bytes");
  const isFileName = value instanceof Untyped && !value.bytes && /^[^\s@]+\.json$/i.test(value.text);
  const otherwise = isFileName && !isScalar(type) ? `for the JSON in that file, write @${value.text}` : given;
  const hint = isItem ? `a word with = is read as Field=value; for text, give JSON: '"a=b"'` : otherwise;
  return new Mismatch(`cannot use ${describeValue(value)} as ${explainType(type)}`, hint);
}

/** A word read as a number, more freely than JSON allows: `007`, `+1`, `.5`. */
function numericWord({ text }: Untyped): unknown {
  const match = /^(?:\+|(-))?(?=\.?\d)0*(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i.exec(text);
  if (!match) return text;
  const [, sign = "", whole, fraction, exponent = ""] = match;
  return exactNumber(`${sign}${whole || 0}${fraction ? `.${fraction}` : ""}${exponent}`);
}

/** JSON prints a duration as nanoseconds, so there only a number too small to be a usual one is worth a word. */
function noteMissingUnit(given: unknown, nanoseconds: number | bigint, notes: Notes): void {
  const isSuspect = given instanceof Untyped || Math.abs(Number(nanoseconds)) < MILLISECOND;
  if (nanoseconds !== 0 && isSuspect)
    notes.add(`has no unit, so it is ${nanoseconds} nanoseconds; for seconds, write ${nanoseconds}s`);
}

export function conformInteger(value: unknown, type: NumberType, notes?: Notes): number | bigint {
  let source = value instanceof Untyped ? numericWord(value) : value;
  // JSON from JavaScript or protobuf quotes a 64-bit integer. `notes` marks what a caller wrote, and no peer sent.
  if (notes && typeof value === "string" && /^(0|-?[1-9]\d{0,30})$/.test(value)) source = exactNumber(value);
  if (value instanceof Untyped && /^-?0+[1-7][0-7]+$/.test(value.text)) {
    throw wrongKind(value, type, "Go would read a leading 0 as octal; write the number in plain decimal");
  }
  const isDuration = type.name === "time.Duration";
  // Inside a named slice or map, probing cannot see that an integer is a Duration.
  const mayBeDuration = isDuration || (type.kind === "int" && type.name === undefined);
  const hasUnit = mayBeDuration && typeof source === "string";
  if (hasUnit) source = parseDuration(source as string);
  const name = type.constants && typeof source === "string" ? source : undefined;
  const integer = toInteger(source) ?? (name === undefined ? undefined : toInteger(enumValue(name, type)));
  if (integer === undefined) {
    if (name !== undefined) throw wrongKind(value, type, enumHint(name, type));
    if (isDuration) throw wrongKind(value, type, 'give nanoseconds, or text such as "1.5s"');
    throw wrongKind(
      value,
      type,
      Number.isInteger(value) ? "a number past 2^53 has lost digits: use a bigint" : undefined,
    );
  }
  if (isDuration && !hasUnit && notes) noteMissingUnit(value, integer, notes);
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

/** A word as Go's `strconv.ParseBool` reads it. */
export function boolWord(text: string): boolean | undefined {
  if (/^(1|t|T|true|True|TRUE)$/.test(text)) return true;
  return /^(0|f|F|false|False|FALSE)$/.test(text) ? false : undefined;
}

/** `notes` marks what a caller wrote: only there may the numbers 1 and 0 stand for a bool. */
export function conformBool(value: unknown, type: GoType, notes?: Notes): boolean {
  if (notes && (value === 1 || value === 0)) return value === 1;
  const source = value instanceof Untyped ? boolWord(value.text) : value;
  if (typeof source !== "boolean") throw wrongKind(value, type, "write true or false");
  return source;
}

export function conformString(value: unknown, type: GoType, notes?: Notes): string | RawString {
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
  const remark = notes && remarkOnConstantName(source, type);
  if (remark) notes.add(remark);
  return source;
}

/** An object, or a list that is not of numbers, can only be meant as JSON text. */
function isJsonPayload(value: unknown): boolean {
  const isNumber = (item: unknown) => toFloat(item instanceof Untyped ? item.guess : item) !== undefined;
  return isRecord(value) || asList(value)?.every(isNumber) === false;
}

function noteBase64(given: unknown, bytes: Uint8Array, type: GoType, notes: Notes): void {
  if (bytes.length === 0) return;
  if (given instanceof Untyped) {
    const hex = [...bytes.subarray(0, MAX_BYTES_SHOWN)].map((byte) => byte.toString(16).padStart(2, "0"));
    const shown = `${hex.join(" ")}${bytes.length > MAX_BYTES_SHOWN ? " ..." : ""}`;
    notes.add(
      (name) =>
        `${name || "the argument"} was read as base64, the bytes ${shown}; for text write ${name}:text=, and to say base64 ${name}:base64=`,
    );
  } else if (type.decodedBy?.text || type.decodedBy?.json)
    notes.add(`was read as base64, though ${type.name} has a text form of its own, which is not known`);
  else if ("guessed" in type && /^[a-z\d]+$/i.test(String(given)))
    notes.add("was read as base64, though its type may have a text form of its own; --go can tell");
}

/** `notes` marks what a caller wrote, rather than what a peer sent: only that may be JSON in place of bytes. */
export function conformBytes(value: unknown, type: GoType, textIsBytes = false, notes?: Notes): Uint8Array {
  const source = value instanceof Untyped ? (value.bytes ?? value.text) : revive(value);
  if (source instanceof Uint8Array) return source;
  if (source instanceof RawString) return source.bytes;
  if (typeof source === "string" && textIsBytes) return utf8(source);
  const decoded = typeof source === "string" ? fromBase64(source) : undefined;
  if (decoded && notes) noteBase64(value, decoded, type, notes);
  if (decoded) return decoded;
  const items = asList(source);
  const itemType = type.kind === "bytes" ? type.item : undefined;
  if (items && itemType)
    return Uint8Array.from(items, (item) => Number(conformInteger(item, itemType, notes)));
  const list = items?.map((item) => (item instanceof Untyped ? item.guess : item));
  if (list?.every((item) => typeof item === "number" && item === (item & 255)))
    return Uint8Array.from(list as number[]);
  if (notes && isJsonPayload(source) && !hasWords(source) && !type.decodedBy?.json && !type.decodedBy?.text)
    return utf8(stringifyJson(source));
  throw wrongKind(
    value,
    type,
    "bytes are written as base64, as Field:text=, or as an array of numbers from 0 to 255",
  );
}

/** Whether the value was put together from items, where `a=b` may as well have been meant as text. */
function hasWords(value: unknown): boolean {
  let found = false;
  mapLeaves(value, (leaf) => {
    found ||= leaf instanceof Untyped;
  });
  return found;
}

/** Fails for a type whose decoding method would panic whatever it is given. */
export function checkDecodable(type: GoType, encoding: Encoding): void {
  const method = type.decodedBy?.[encoding];
  if (method?.onNil)
    throw new Unsafe(
      `${type.name} embeds a pointer to ${method.owner}, so Go's decoder would panic on any value`,
    );
}

function unknownFormat(value: unknown, type: GoType): Mismatch {
  const byType = type.importPath
    ? ""
    : "if it is built on a time or another well-known type, give --go or --type; else ";
  return new Unsafe(
    `cannot use ${describeValue(value)} as ${formatType(type)}, which encodes itself and whose format is not known`,
    `${byType}give its bytes, as {"$opaque": "", "$bytes": BASE64} or Field:hex=`,
  );
}

export function conformOpaque(value: unknown, type: OpaqueType, notes?: Notes): unknown {
  checkDecodable(type, type.encoding);
  const source = value instanceof Untyped ? (value.bytes ?? value.text) : revive(value);
  const format = opaqueFormat(type);
  const isFile = value instanceof Untyped && value.bytes !== undefined;
  const readable = isFile && format ? value.text : source;
  const bytes = readable instanceof Uint8Array ? readable : writeOpaque(type, readable);
  if (!bytes) {
    if (!format) throw unknownFormat(value, type);
    const hint = typeof readable === "string" ? format.hintOn?.(readable) : undefined;
    throw wrongKind(value, type, hint ?? `it takes ${format.expects}`);
  }
  if (format?.hasNamesakes && !type.importPath && !type.namedByWire && !(source instanceof Opaque))
    notes?.add(
      `was sent in the format of ${format.importPaths[0]}; --go can tell whether ${type.name} is that`,
    );
  return source instanceof Time ? source : readOpaque(type, bytes);
}
