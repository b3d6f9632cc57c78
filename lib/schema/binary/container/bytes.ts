import type { Buffer } from "node:buffer";
import { expectThat } from "./unreadable.ts";

export const WORD = 8;

/** A 64-bit address or size. One that is too large to be exact is also too large to be valid. */
export function wordAt(bytes: Buffer, offset: number): number {
  return bytes.readUInt32LE(offset) + bytes.readUInt32LE(offset + 4) * 2 ** 32;
}

/** An unsigned varint of at most 5 bytes, and the offset after it. */
export function varintAt(bytes: Buffer, offset: number): { value: number; end: number } {
  let value = 0;
  for (let index = 0; ; index++) {
    expectThat(index < 5, "a number does not end");
    const byte = bytes.readUInt8(offset + index);
    value += (byte & 0x7f) * 128 ** index;
    if (byte < 0x80) return { value, end: offset + index + 1 };
  }
}

/** Text behind its length, and the offset after it. */
export function countedTextAt(bytes: Buffer, offset: number): { text: string; end: number } {
  const { value: length, end: start } = varintAt(bytes, offset);
  expectThat(start + length <= bytes.length, "a name runs past its table");
  return { text: bytes.toString("utf8", start, start + length), end: start + length };
}
