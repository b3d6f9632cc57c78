import { Buffer } from "node:buffer";
import { BIG_FLOAT, BIG_INT, BIG_RAT } from "./big-numbers.ts";
import { asBuffer, bytesEqual, decodeString, utf8 } from "./bytes.ts";
import { formatIp, parseIp } from "./ip.ts";
import { isPrintable, Time, toTime, ZERO_TIME_SECONDS } from "./time.ts";
import type { GoType, OpaqueType } from "./types.ts";
import { Opaque } from "./wrappers.ts";

/** How a type that encodes itself reads as a value. Each direction gives undefined for what it cannot convert. */
export interface OpaqueFormat {
  encoding: OpaqueType["encoding"];
  /** For error messages. */
  expects: string;
  zero: unknown;
  read(bytes: Uint8Array): unknown;
  write(value: unknown): Uint8Array | undefined;
}

const UTC_MARK = -1;

const TIME: OpaqueFormat = {
  encoding: "gob",
  expects: 'an RFC 3339 time such as "2006-01-02T15:04:05Z"',
  zero: new Time(ZERO_TIME_SECONDS),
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

function textFormat(
  expects: string,
  zero: string,
  read: OpaqueFormat["read"],
  write: (text: string) => Uint8Array | undefined,
): OpaqueFormat {
  return {
    encoding: "binary",
    expects,
    zero,
    read,
    write: (v) => (typeof v === "string" ? write(v) : undefined),
  };
}

const URL_TEXT = textFormat(
  "a URL",
  "",
  (bytes) => {
    const text = decodeString(bytes);
    return typeof text === "string" ? text : undefined;
  },
  (text) => (text.isWellFormed() ? utf8(text) : undefined),
);

const IP_ADDRESS = textFormat(
  "an IP address",
  "",
  (bytes) => {
    if (bytes.length <= 16) return bytes.length === 0 ? "" : formatIp(bytes);
    return `${formatIp(bytes.subarray(0, 16))}%${decodeString(bytes.subarray(16))}`;
  },
  (text) => {
    const [, address, zone = ""] = /^([^%]*)(?:%(.+))?$/s.exec(text) ?? [];
    const bytes = text === "" ? new Uint8Array() : parseIp(address ?? "");
    return bytes && (zone === "" || bytes.length === 16) ? Buffer.concat([bytes, utf8(zone)]) : undefined;
  },
);

const UUID = textFormat(
  "a UUID",
  "00000000-0000-0000-0000-000000000000",
  (bytes) =>
    asBuffer(bytes)
      .toString("hex")
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
  (text) => {
    const valid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
    return valid ? Buffer.from(text.replaceAll("-", ""), "hex") : undefined;
  },
);

const FORMATS = new Map<string, OpaqueFormat>([
  ["time.Time", TIME],
  ["big.Int", BIG_INT],
  ["big.Rat", BIG_RAT],
  ["big.Float", BIG_FLOAT],
  ["url.URL", URL_TEXT],
  ["netip.Addr", IP_ADDRESS],
  ["uuid.UUID", UUID],
]);

const bareName = (name: string) => name.slice(name.lastIndexOf(".") + 1);
// The wire carries names without their package.
const BY_BARE_NAME = new Map([...FORMATS].map(([name, format]) => [bareName(name), format]));

/** Library types whose structure their name settles. */
export const STANDARD_TYPES: ReadonlyMap<string, GoType> = new Map(
  (
    [
      ...[...FORMATS].map(([name, { encoding }]) => ({ kind: "opaque", name, encoding })),
      { kind: "opaque", name: "netip.AddrPort", encoding: "binary" },
      { kind: "opaque", name: "netip.Prefix", encoding: "binary" },
      { kind: "int", name: "time.Duration", bits: 64 },
      { kind: "string", name: "json.Number", customEncoding: true },
      { kind: "bytes", name: "net.IP", customEncoding: true },
      { kind: "bytes", name: "json.RawMessage", customEncoding: true },
    ] as GoType[]
  ).map((type) => [type.name as string, type]),
);

export function opaqueFormat(type: OpaqueType): OpaqueFormat | undefined {
  const format = BY_BARE_NAME.get(bareName(type.name ?? ""));
  return format?.encoding === type.encoding ? format : undefined;
}

/** The readable form of `bytes`, provided that it leads back to the very same bytes. */
export function readOpaque(type: OpaqueType, bytes: Uint8Array): unknown {
  // Go sends no name for a type first met through a pointer. Of the known formats, only a time has 15 bytes after a 1.
  const unnamedTime = !type.name && type.encoding === "gob" && bytes.length === 15 && bytes[0] === 1;
  const format = unnamedTime ? TIME : opaqueFormat(type);
  const value = format?.read(bytes);
  const again = value === undefined ? undefined : format?.write(value);
  return again && bytesEqual(again, bytes)
    ? value
    : new Opaque(bareName(type.name ?? ""), new Uint8Array(bytes));
}

export function writeOpaque(type: OpaqueType, value: unknown): Uint8Array | undefined {
  if (value instanceof Opaque) return value.bytes;
  if (opaqueFormat(type)) return opaqueFormat(type)?.write(value);
  // A type that embeds time.Time takes a time. Where even the name is hidden, the value's own form decides.
  const [time, guess] = type.encoding === "gob" ? [TIME.write(value), BIG_INT] : [undefined, UUID];
  return time ?? (type.name === undefined ? guess.write(value) : undefined);
}
