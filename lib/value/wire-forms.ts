import { asBuffer, utf8 } from "./bytes.ts";
import { revive } from "./shapes.ts";
import { isPrintable, Time } from "./time.ts";
import { type GoType, type OpaqueType, withoutPointers } from "./types.ts";
import { readOpaque } from "./well-known.ts";
import { RawString } from "./wrappers.ts";

/** Formats in which Go's libraries give times and bytes forms of their own. */
export type Dialect = "msgpack" | "cbor";

export function isByteArray(type: GoType): boolean {
  const elem = type.kind === "array" ? withoutPointers(type.elem) : undefined;
  return elem?.kind === "uint" && elem.bits === 8;
}

/** The bytes that a decoded value holds, where a string may be bytes too. */
export function bytesIn(value: unknown): Uint8Array | undefined {
  const revived = revive(value);
  if (typeof revived === "string") return utf8(revived);
  return revived instanceof RawString ? revived.bytes : revived instanceof Uint8Array ? revived : undefined;
}

/** The payload of MessagePack's timestamp extension. */
export function readTimestamp(bytes: Uint8Array): Time | undefined {
  const data = asBuffer(bytes);
  let time: Time | undefined;
  if (data.length === 4) time = new Time(data.readUInt32BE(0));
  if (data.length === 8)
    time = new Time((data[3] & 3) * 2 ** 32 + data.readUInt32BE(4), data.readUInt32BE(0) >>> 2);
  if (data.length === 12) time = new Time(Number(data.readBigInt64BE(4)), data.readUInt32BE(0));
  return time && isPrintable(time) ? time : undefined;
}

/** `value` as a time, if it is one of the dialect's forms for that; else `value`. */
export function timeFrom(dialect: Dialect, value: unknown, type: OpaqueType): unknown {
  if (dialect === "cbor") return Number.isSafeInteger(value) ? new Time(value as number) : value;
  // RFC 3339 text is longer than any binary form.
  const bytes = bytesIn(value);
  const time = bytes && bytes.length <= 16 ? (readTimestamp(bytes) ?? readOpaque(type, bytes)) : undefined;
  return time instanceof Time ? time : value;
}
