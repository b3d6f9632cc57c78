import { Buffer } from "node:buffer";
import type { RawString } from "../../value/data/wrappers.ts";
import { ByteWriter } from "../byte-writer.ts";

const floatBytes = new Uint8Array(8);
const floatView = new DataView(floatBytes.buffer);
const SHORT_STRING = 48;

export function writeUint(out: ByteWriter, value: number | bigint): void {
  out.reserve(9);
  if (value < 0x80) {
    out.bytes[out.length++] = Number(value);
    return;
  }
  const small = typeof value === "number";
  const high = small ? Math.floor(value / 2 ** 32) : Number(value >> 32n);
  const low = small ? value >>> 0 : Number(value & 0xffff_ffffn);
  const size = high === 0 ? 4 - (Math.clz32(low) >> 3) : 8 - (Math.clz32(high) >> 3);
  out.bytes[out.length++] = 256 - size;
  for (let i = size - 1; i >= 0; i--)
    out.bytes[out.length++] = i < 4 ? low >>> (i * 8) : high >>> (i * 8 - 32);
}

export function writeInt(out: ByteWriter, value: number | bigint): void {
  if (typeof value === "number" && Math.abs(value) < 2 ** 52)
    writeUint(out, value < 0 ? -2 * value - 1 : 2 * value);
  else writeUint(out, value < 0 ? (~BigInt(value) << 1n) | 1n : BigInt(value) << 1n);
}

export function writeFloat(out: ByteWriter, value: number): void {
  floatView.setFloat64(0, value, true);
  let first = 0;
  while (first < 7 && floatBytes[first] === 0) first++;
  out.reserve(9);
  if (first < 7 || floatBytes[7] >= 0x80) out.bytes[out.length++] = 248 + first;
  while (first < 8) out.bytes[out.length++] = floatBytes[first++];
}

export function writeBlock(out: ByteWriter, bytes: Uint8Array, size = bytes.length): void {
  writeUint(out, size);
  out.append(bytes, size);
}

export function writeString(out: ByteWriter, text: string | RawString): void {
  if (typeof text !== "string") {
    writeBlock(out, text.bytes);
    return;
  }
  if (text.length <= SHORT_STRING && writeAscii(out, text)) return;
  const size = Buffer.byteLength(text);
  writeUint(out, size);
  out.reserve(size);
  out.length += out.bytes.write(text, out.length, size);
}

function writeAscii(out: ByteWriter, text: string): boolean {
  out.reserve(text.length + 1);
  const { bytes } = out;
  let at = out.length;
  bytes[at++] = text.length;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return false;
    bytes[at++] = code;
  }
  out.length = at;
  return true;
}

const lengthBytes = new ByteWriter();

/** Leaves room for the length of what follows; `closeBlock` fills it in. */
export function openBlock(out: ByteWriter): number {
  out.byte(0);
  return out.length;
}

export function closeBlock(out: ByteWriter, start: number): void {
  const size = out.length - start;
  if (size < 0x80) {
    out.bytes[start - 1] = size;
    return;
  }
  lengthBytes.clear();
  writeUint(lengthBytes, size);
  const extra = lengthBytes.length - 1;
  out.reserve(extra);
  out.bytes.copyWithin(start + extra, start, out.length);
  out.bytes.set(lengthBytes.view(), start - 1);
  out.length += extra;
}
