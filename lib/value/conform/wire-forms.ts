import { utf8 } from "../data/bytes.ts";
import { isRecord, revive } from "../data/shapes.ts";
import { Time, toTime } from "../data/time.ts";
import { RawString } from "../data/wrappers.ts";
import { readExactly } from "../well-known/opaque.ts";
import { readTimestamp, TIME } from "../well-known/time.ts";

/** Formats in which Go's libraries give times and bytes forms of their own. */
export type BinaryFormat = "msgpack" | "cbor";

export const CBOR_TIME_TAG = 0;
const MSGP_TIME_EXTENSION = 5;
/** RFC 3339 text is longer than any binary form of a time. */
const MAX_BINARY_TIME = 16;

/** The bytes that a decoded value holds, where a string may be bytes too. */
export function bytesIn(value: unknown): Uint8Array | undefined {
  const revived = revive(value);
  if (typeof revived === "string") return utf8(revived);
  if (revived instanceof RawString) return revived.bytes;
  return revived instanceof Uint8Array ? revived : undefined;
}

/** The time that `value` is, if it has one of the format's forms for that. */
export function timeFrom(format: BinaryFormat, value: unknown): Time | undefined {
  if (format === "cbor") {
    if (isRecord(value) && value.$tag === CBOR_TIME_TAG) return toTime(value.$value);
    return Number.isSafeInteger(value) ? new Time(value as number) : undefined;
  }
  if (isRecord(value) && value.$ext === MSGP_TIME_EXTENSION)
    return msgpTime(bytesIn({ $bytes: value.$bytes }));
  const bytes = bytesIn(value);
  if (!bytes || bytes.length > MAX_BINARY_TIME) return undefined;
  return readTimestamp(bytes) ?? (readExactly(TIME.bytes, bytes) as Time | undefined);
}

/** tinylib/msgp writes a timestamp's seconds before its nanoseconds. */
function msgpTime(bytes: Uint8Array | undefined): Time | undefined {
  return bytes?.length === 12
    ? readTimestamp(Uint8Array.of(...bytes.subarray(8), ...bytes.subarray(0, 8)))
    : undefined;
}
