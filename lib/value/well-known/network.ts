import { Buffer } from "node:buffer";
import { asBuffer, decodeString, fromBase64, utf8 } from "../data/bytes.ts";
import { Mismatch } from "../data/path.ts";
import { Untyped } from "../data/wrappers.ts";
import { type Format, textOf } from "./format.ts";
import { formatIp, parseIp } from "./ip.ts";

const IP_SIZES = [0, 4, 16];
const NO_PREFIX = 0xff;

function readAddress(bytes: Uint8Array): string | undefined {
  if (bytes.length <= 16) return bytes.length === 0 ? "" : formatIp(bytes);
  return `${formatIp(bytes.subarray(0, 16))}%${decodeString(bytes.subarray(16))}`;
}

function writeAddress(text: unknown): Uint8Array | undefined {
  if (typeof text !== "string") return undefined;
  const [, address = "", zone = ""] = /^([^%]*)(?:%(.+))?$/s.exec(text) ?? [];
  const bytes = text === "" ? new Uint8Array() : parseIp(address);
  return bytes && (zone === "" || bytes.length === 16) ? Buffer.concat([bytes, utf8(zone)]) : undefined;
}

export const ADDRESS: Format = {
  expects: "an IP address",
  zero: "",
  bytes: { read: readAddress, write: writeAddress },
};

/** An address, then its number of bits. */
export const PREFIX: Format = {
  expects: 'a prefix such as "10.0.0.0/8"',
  zero: "",
  zeroNeedsDeclaration: true,
  bytes: {
    read: (bytes) => (bytes.length <= 1 ? "" : `${formatIp(bytes.subarray(0, -1))}/${bytes.at(-1)}`),
    write(text) {
      if (text === "") return Uint8Array.of(NO_PREFIX);
      const [, address = "", bits] = /^(.+)\/(0|[1-9]\d*)$/.exec(textOf(text) ?? "") ?? [];
      const bytes = parseIp(address);
      return bytes && Number(bits) <= bytes.length * 8 ? Uint8Array.of(...bytes, Number(bits)) : undefined;
    },
  },
};

/** An address, then its port with the low byte first. */
export const ADDRESS_AND_PORT: Format = {
  expects: 'an address and a port, such as "10.1.2.3:443" or "[::1]:80"',
  zero: "",
  zeroNeedsDeclaration: true,
  bytes: {
    read(bytes) {
      if (bytes.length <= 2) return "";
      const address = readAddress(bytes.subarray(0, -2));
      const port = asBuffer(bytes).readUInt16LE(bytes.length - 2);
      return bytes.length === 6 ? `${address}:${port}` : `[${address}]:${port}`;
    },
    write(text) {
      if (text === "") return new Uint8Array(2);
      const [, short, long, digits] = /^(?:([\d.]+)|\[(.*:.*)\]):(\d{1,5})$/s.exec(textOf(text) ?? "") ?? [];
      const address = writeAddress(short ?? long);
      const port = Number(digits);
      return address && port < 2 ** 16 ? Uint8Array.of(...address, port & 0xff, port >> 8) : undefined;
    },
  },
};

/** Unlike a `netip.Addr`, a `net.IP` makes no difference between an IPv4 address and its 16-byte form. */
function formatNetIp(bytes: Uint8Array): string | undefined {
  return formatIp(bytes)?.replace(/^::ffff:(?=\d+\.)/, "");
}

/** Base64 counts too, since that is how a reply prints where its type is not known. */
function netIpFrom(value: unknown): Uint8Array | undefined {
  const text = textOf(value) ?? "-";
  const bytes = value instanceof Uint8Array ? value : (parseIp(text) ?? fromBase64(text));
  return bytes && IP_SIZES.includes(bytes.length) ? bytes : undefined;
}

export const NET_IP: Format = {
  expects: "an IP address",
  expand(value) {
    const isText = typeof value === "string" || (value instanceof Untyped && !value.bytes);
    if (!isText) return value;
    const bytes = netIpFrom(value);
    if (bytes) return bytes;
    throw new Mismatch(`${JSON.stringify(textOf(value)?.slice(0, 60))} is not an IP address`);
  },
  lengthen: (bytes) => (bytes.length === 4 && parseIp(`::ffff:${bytes.join(".")}`)) || bytes,
  abbreviate: formatNetIp,
  text: {
    write(value) {
      const bytes = netIpFrom(value);
      return bytes && (formatNetIp(bytes) ?? "");
    },
  },
};

export const UUID: Format = {
  expects: "a UUID",
  zero: "00000000-0000-0000-0000-000000000000",
  bytes: {
    read: (bytes) =>
      asBuffer(bytes)
        .toString("hex")
        .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
    write(text) {
      const isValid = typeof text === "string" && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
      return isValid ? Buffer.from(text.replaceAll("-", ""), "hex") : undefined;
    },
  },
};
