import type { GoType } from "../../../value/type/types.ts";
import {
  putInteger,
  putPlainString,
  putShortFloat,
  putSnippet,
  toSnippet,
  UNUSUAL,
} from "../../json-bytes.ts";
import type { JsonWriter } from "../../json-writer.ts";
import { floatAt, type GobReader } from "../reader.ts";
import type { Template } from "./template.ts";

// Most of a large value is small numbers and short text in the fields of structs. One loop prints those with its
// positions in local variables, which is twice as fast as a call for each field, and far less for a JIT to compile.

const OTHER = 0;
const BOOL = 1;
const INT = 2;
const UINT = 3;
const FLOAT = 4;
const STRING = 5;
const CODES: Partial<Record<GoType["kind"], number>> = {
  bool: BOOL,
  int: INT,
  uint: UINT,
  float: FLOAT,
  string: STRING,
};

/** The most that a simple field's value takes: 127 bytes in quotes, and a word to spare. */
const LONGEST_VALUE = 160;
/** In place of a field's number, once a struct has been printed to its end. */
export const FINISHED = -2;
const TRUE = toSnippet("true");

/** What `printSimpleFields` needs to know of a field. Undefined stands for a field that is not printed. */
export function simpleCodeOf(type: GoType | undefined): number {
  return (type && CODES[type.kind]) ?? OTHER;
}

/**
 * Prints the fields after `previous`, each with the part of the template before it, for as long as they are simple.
 * Returns the number of the last one, and leaves the reader before whatever comes next; or `FINISHED`.
 */
export function printSimpleFields(
  reader: GobReader,
  out: JsonWriter,
  codes: Uint8Array,
  { text, size, starts, ends }: Template,
  previous: number,
): number {
  const source = reader.bytes;
  const { bytes: target, view } = out;
  let { at } = reader;
  let written = out.length;
  let last = previous;
  let copied = last < 0 ? 0 : ends[last];
  const room = target.length - LONGEST_VALUE;
  for (let delta = source[at]; delta > 0 && delta < 0x80; delta = source[at]) {
    const field = last + delta;
    const code = codes[field];
    if (code === OTHER || written + starts[field] - copied > room) break;
    const place = putSnippet(view, written, text, copied, starts[field]);
    const first = source[at + 1];
    // A first byte below 0x80 is the number itself. Any other tells how many bytes follow.
    const width = first < 0x80 ? 0 : 256 - first;
    let next = at + 2 + width;
    let end = UNUSUAL;
    if (code === STRING) {
      next += first;
      if (width === 0) end = putPlainString(target, place, source, at + 2, next);
    } else if (code === FLOAT) {
      end = putShortFloat(target, place, floatAt(source, at + 2, width));
    } else if (code === BOOL) {
      if (first === 1) end = putSnippet(view, place, TRUE, 0, "true".length);
    } else if (width < 4 || (width === 4 && source[at + 2] < 0x80)) {
      let raw = width === 0 ? first : 0;
      for (let i = at + 2; i < next; i++) raw = (raw << 8) | source[i];
      end = putInteger(target, place, code === INT ? (raw >> 1) ^ -(raw & 1) : raw);
    }
    if (end === UNUSUAL) break;
    at = next;
    written = end;
    last = field;
    copied = ends[field];
  }
  if (source[at] === 0 && written + size - copied <= room) {
    at++;
    written = putSnippet(view, written, text, copied, size);
    last = FINISHED;
  }
  reader.at = at;
  out.length = written;
  return last;
}
