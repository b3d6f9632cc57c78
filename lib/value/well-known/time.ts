import { Buffer } from "node:buffer";
import { asBuffer } from "../data/bytes.ts";
import { isPrintable, Time, toTime, ZERO_TIME_SECONDS } from "../data/time.ts";
import { hintOnZone } from "../data/time-forms.ts";
import type { ByteFormat, Format } from "./format.ts";

const UTC_MARK = -1;

const TIME_BYTES: ByteFormat = {
  read(bytes) {
    if (bytes.length !== 14 + bytes[0] || (bytes[0] !== 1 && bytes[0] !== 2)) return undefined;
    const data = asBuffer(bytes);
    const seconds = data.readInt32BE(1) * 2 ** 32 + data.readUInt32BE(5) + ZERO_TIME_SECONDS;
    const minutes = data.readInt16BE(13);
    const offset = minutes === UTC_MARK ? null : minutes * 60 + (bytes[0] === 2 ? data.readInt8(15) : 0);
    const time = new Time(seconds, data.readUInt32BE(9), offset);
    return isPrintable(time) ? time : undefined;
  },
  write(value) {
    const time = toTime(value);
    if (!time || !isPrintable(time)) return undefined;
    const minutes = time.offset === null ? UTC_MARK : Math.trunc(time.offset / 60);
    if (time.offset !== null && minutes === UTC_MARK) return undefined;
    const oddSeconds = (time.offset ?? 0) % 60;
    const data = Buffer.alloc(oddSeconds ? 16 : 15);
    const seconds = time.seconds - ZERO_TIME_SECONDS;
    data[0] = oddSeconds ? 2 : 1;
    data.writeInt32BE(Math.floor(seconds / 2 ** 32), 1);
    data.writeUInt32BE(seconds >>> 0, 5);
    data.writeUInt32BE(time.nanoseconds, 9);
    data.writeInt16BE(minutes, 13);
    if (oddSeconds) data.writeInt8(oddSeconds, 15);
    return data;
  },
};

export const TIME = {
  expects: 'an RFC 3339 time such as "2006-01-02T15:04:05Z"',
  hintOn: hintOnZone,
  zero: new Time(ZERO_TIME_SECONDS),
  bytes: TIME_BYTES,
} satisfies Format;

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

export function writeTimestamp({ seconds, nanoseconds }: Time): Uint8Array {
  const data = Buffer.alloc(12);
  data.writeUInt32BE(nanoseconds);
  data.writeBigInt64BE(BigInt(seconds), 4);
  return data;
}
