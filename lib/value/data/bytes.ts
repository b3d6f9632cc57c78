import { Buffer, isUtf8 } from "node:buffer";
import { RawString } from "./wrappers.ts";

/** A Buffer over the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function toBase64(bytes: Uint8Array): string {
  return asBuffer(bytes).toString("base64");
}

/** Undefined unless `text` is exactly the base64 of some bytes; Buffer alone would skip what it dislikes. */
export function fromBase64(text: string): Uint8Array | undefined {
  const bytes = Buffer.from(text, "base64");
  return bytes.toString("base64") === text ? new Uint8Array(bytes) : undefined;
}

/**
 * As `fromBase64`, for what a person or another tool wrote: in the standard or the URL alphabet, padded or not.
 * If it `mayBeCut`, its last digit may hold bits of a byte that is missing.
 */
export function fromAnyBase64(text: string, { mayBeCut = false } = {}): Buffer | undefined {
  const digits = text.replace(/={1,2}$/, "");
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) return undefined;
  const bytes = Buffer.from(digits, "base64");
  if (mayBeCut) return bytes;
  const [padded, standard] = [toBase64(bytes), text.replaceAll("-", "+").replaceAll("_", "/")];
  return standard === padded || standard === padded.replaceAll("=", "") ? bytes : undefined;
}

export function utf8(text: string): Uint8Array {
  return Buffer.from(text);
}

/** A Go string: text when its bytes are UTF-8, else the bytes themselves. */
export function decodeString(bytes: Uint8Array): string | RawString {
  return isUtf8(bytes) ? asBuffer(bytes).toString() : new RawString(new Uint8Array(bytes));
}

export function bytesEqual(a: Uint8Array, b: Uint8Array): boolean {
  return Buffer.compare(a, b) === 0;
}
