import { checkDecodable, conformBytes, conformOpaque, wrongKind } from "../value/conform/conform-scalar.ts";
import type { Notes } from "../value/conform/notes.ts";
import { expanded } from "../value/conform/walk.ts";
import { bytesIn, CBOR_TIME_TAG, timeFrom } from "../value/conform/wire-forms.ts";
import { decodeString } from "../value/data/bytes.ts";
import { Mismatch } from "../value/data/path.ts";
import { isRecord, revive } from "../value/data/shapes.ts";
import { Time, toTime } from "../value/data/time.ts";
import { Opaque, RawString, Untyped } from "../value/data/wrappers.ts";
import type { Encoding, GoType, OpaqueType } from "../value/type/types.ts";
import { textOf, type WellKnown } from "../value/well-known/format.ts";
import { readExactly, writeOpaque } from "../value/well-known/opaque.ts";
import { jsonIn, RAW_JSON } from "../value/well-known/raw-json.ts";
import { decodedAs, wellKnown } from "../value/well-known/table.ts";
import { writeTimestamp } from "../value/well-known/time.ts";
import type { Dialect } from "./dialect.ts";

// The values of types that a decoder does not fill by their structure, on their way to it and back.

const CBOR_BIGNUM = { positive: 2, negative: 3 };

const asOpaque = (type: GoType): OpaqueType => ({ ...type, kind: "opaque", encoding: "binary" });

export function isTime(type: GoType): boolean {
  return wellKnown(type)?.name === "time.Time";
}

export function taggedTime(time: Time): unknown {
  return { $tag: CBOR_TIME_TAG, $value: time.toString() };
}

export function writeTime(value: unknown, type: GoType, decoder: Dialect): unknown {
  const asReceived = decoder.format === "json" ? undefined : timeFrom(decoder.format, value);
  // Short text is bytes only if it looks nothing like text.
  const isWord = value instanceof Untyped || (typeof value === "string" && !/\p{Cc}/u.test(value));
  const isNumber = typeof value === "number";
  const time = (!isWord && !isNumber && asReceived) || conformOpaque(value, type as OpaqueType);
  if (!(time instanceof Time)) return time;
  if (decoder.timeIsTimestamp) return writeTimestamp(time);
  return decoder.format === "cbor" ? taggedTime(time) : time;
}

/** CBOR has integers of any size, which its decoder uses in place of any method. */
export function writeBignum(value: unknown, type: GoType): unknown {
  const integer = conformOpaque(value, type as OpaqueType);
  if (typeof integer !== "bigint") throw wrongKind(value, type);
  const hex = (integer < 0n ? ~integer : integer).toString(16);
  const digits = Uint8Array.from(
    hex.padStart(Math.ceil(hex.length / 2) * 2, "0").match(/../g) ?? [],
    (pair) => Number.parseInt(pair, 16),
  );
  return { $tag: integer < 0n ? CBOR_BIGNUM.negative : CBOR_BIGNUM.positive, $value: digits };
}

function writeBinary(value: unknown, type: GoType, decoder: Dialect, notes: Notes): unknown {
  const opaque = type.decodedBy ? asOpaque(type) : (type as OpaqueType);
  const revived = revive(value);
  if (revived instanceof RawString) return revived.bytes;
  const format = decodedAs(opaque, "binary");
  // Without its type, such a server's reply prints these bytes as text, and takes them back so.
  const isRawText =
    decoder.textIsBytes && typeof value === "string" && !format?.bytes?.write(value) && /\p{Cc}/u.test(value);
  return isRawText ? value : writeOpaque(opaque, conformOpaque(value, opaque, notes));
}

function knownText(value: unknown, format: WellKnown): string | undefined {
  const given = value instanceof Untyped ? value.text : revive(value);
  const readable = given instanceof Opaque ? format.bytes?.read(given.bytes) : given;
  if (format.text) return format.text.write(readable);
  const bytes = format.bytes?.write(readable);
  return bytes && format.bytes?.read(bytes)?.toString();
}

function writeText(value: unknown, type: GoType, format: WellKnown | undefined, decoder: Dialect): unknown {
  const bytes = typeof value === "string" || value instanceof Untyped ? undefined : bytesIn(value);
  // Without its type, a MessagePack reply prints this text as bytes.
  const source = bytes && decoder.format === "msgpack" ? decodeString(bytes) : value;
  const isText = typeof source === "string" || source instanceof Untyped;
  const text = format ? knownText(source, format) : isText && textOf(source);
  if (typeof text === "string") return text;
  throw wrongKind(value, type, `it takes ${format?.expects ?? "text, in a form of its own"}`);
}

function writeRawJson(value: unknown, type: GoType): unknown {
  const given = value instanceof Untyped ? (value.bytes ?? value.guess) : revive(value);
  if (!(given instanceof Uint8Array)) return value instanceof Untyped ? given : value;
  // Go writes a nil RawMessage so.
  if (given.length === 0) return null;
  const json = jsonIn(given);
  if (json === undefined) throw wrongKind(value, type, "these bytes are not JSON");
  return json;
}

function writeJson(value: unknown, type: GoType, decoder: Dialect): unknown {
  const format = decodedAs(type, "json");
  if (format?.expand === RAW_JSON.expand) return writeRawJson(value, type);
  if (!format) return value;
  const text = writeText(value, type, format, decoder) as string;
  // A big.Int is a number in JSON, and an empty NullDecimal is null.
  return format.text?.read?.(text) ?? (text === "" ? null : text);
}

/** What the type's own method takes. Where its format is not known, the value goes as it was written. */
export function writeOwnForm(
  value: unknown,
  type: GoType,
  method: Encoding,
  decoder: Dialect,
  notes: Notes,
): unknown {
  checkDecodable(type, method);
  if (method === "binary") return writeBinary(value, type, decoder, notes);
  if (method === "text") return writeText(value, type, decodedAs(type, "text"), decoder);
  return method === "json" ? writeJson(value, type, decoder) : value;
}

/** The bytes of a type that has no method that the decoder uses. */
export function writeBytes(value: unknown, type: GoType, notes: Notes): Uint8Array {
  const bytes = conformBytes(expanded(value, type, notes), type, false, notes);
  return (textOf(value) && wellKnown(type)?.lengthen?.(bytes)) || bytes;
}

/** Fails for a type that has nothing that the decoder could fill, as a `big.Int` has not on HashiCorp's. */
export function checkCarried(value: unknown, type: GoType, decoder: Dialect): void {
  const hasNoFields = type.kind === "opaque" || (type.kind === "struct" && type.fields.length === 0);
  const isEmpty = isRecord(value) && Object.keys(value).length === 0;
  if (hasNoFields && type.decodedBy && !isEmpty)
    throw new Mismatch(`${decoder.name} cannot carry a ${type.name}: Go's own client would send it as zero`);
}

/** A received value in its readable form, or else as it came. */
export function readOwnForm(value: unknown, type: GoType, method: Encoding, decoder: Dialect): unknown {
  const bytes = decoder.format === "json" ? undefined : bytesIn(value);
  if (!bytes) return value;
  if (method === "binary") {
    const readable = readExactly(decodedAs(type, "binary")?.bytes, bytes);
    return readable ?? (decoder.textIsBytes ? new RawString(new Uint8Array(bytes)) : value);
  }
  const text = method === "text" ? decodeString(bytes) : undefined;
  return typeof text === "string" ? (decodedAs(type, "text")?.text?.read?.(text) ?? text) : value;
}

export function readTime(value: unknown, decoder: Dialect): unknown {
  if (decoder.format === "json") return isRecord(value) ? revive(value) : value;
  return toTime(isRecord(value) ? revive(value) : undefined) ?? timeFrom(decoder.format, value) ?? value;
}
