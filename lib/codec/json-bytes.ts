import { Buffer } from "node:buffer";

// The common cases of JSON, written straight into bytes. Each function takes the position to write at, where the
// caller has made room, and returns the position after what it wrote.

/** In place of a position, for a value that needs the general way. What was written of it counts for nothing. */
export const UNUSUAL = -1;
export const LONGEST_NUMBER = 32;
export const QUOTE = 0x22;

const SPACE = 0x20;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const BACKSLASH = 0x5c;
const DELETE = 0x7f;
const FRACTION_SCALE = 1_000_000;
/** With its fraction, a number below this has at most 15 digits, and no two such decimals are the same float. */
const SHORT_FLOAT_LIMIT = 1e9;

/** Text that is written again and again. It is copied a word at a time, so it needs a word of room after it. */
export type Snippet = DataView;
export const WORD = 4;

export function toSnippet(text: string): Snippet {
  const bytes = Buffer.from(text + " ".repeat(WORD));
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function putSnippet(
  target: DataView,
  at: number,
  snippet: Snippet,
  start: number,
  end: number,
): number {
  const size = end - start;
  for (let i = 0; i < size; i += WORD) target.setInt32(at + i, snippet.getInt32(start + i, true), true);
  return at + size;
}

/** For a magnitude below 2^31. */
export function putInteger(target: Uint8Array, at: number, value: number): number {
  let end = at + 1;
  let rest = value;
  if (value < 0) {
    target[at] = MINUS;
    rest = -value;
    end++;
  }
  for (let higher = rest; higher >= 10; higher = (higher / 10) | 0) end++;
  let place = end;
  do {
    const higher = (rest / 10) | 0;
    target[--place] = ZERO + rest - higher * 10;
    rest = higher;
  } while (rest > 0);
  return end;
}

/** Most floats are short decimals, whose digits are found without making a string. */
export function putShortFloat(target: Uint8Array, at: number, value: number): number {
  const size = Math.abs(value);
  const whole = size | 0;
  const rest = size - whole;
  const fraction = (rest * FRACTION_SCALE + 0.5) | 0;
  // `size - rest` is `whole` as a float. As an integer it would overflow here, which undoes the JIT's work.
  const rounded = ((size - rest) * FRACTION_SCALE + fraction) / FRACTION_SCALE;
  if (rounded !== size || size >= SHORT_FLOAT_LIMIT || Object.is(value, -0)) return UNUSUAL;
  if (value < 0) target[at] = MINUS;
  let end = putInteger(target, value < 0 ? at + 1 : at, whole);
  if (fraction > 0) target[end++] = POINT;
  for (let left = fraction * 10; left > 0; ) {
    const digit = (left / FRACTION_SCALE) | 0;
    target[end++] = ZERO + digit;
    left = (left - digit * FRACTION_SCALE) * 10;
  }
  return end;
}

/** Printable ASCII that needs no escape. */
export function isPlain(byte: number): boolean {
  return byte >= SPACE && byte < DELETE && byte !== QUOTE && byte !== BACKSLASH;
}

/** `source` from `start` to `end` in quotes, if every byte of it is plain. */
export function putPlainString(
  target: Uint8Array,
  at: number,
  source: Uint8Array,
  start: number,
  end: number,
): number {
  let place = at;
  target[place++] = QUOTE;
  for (let i = start; i < end; i++) {
    const byte = source[i];
    if (!isPlain(byte)) return UNUSUAL;
    target[place++] = byte;
  }
  target[place++] = QUOTE;
  return place;
}
