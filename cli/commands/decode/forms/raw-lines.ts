import { RpcError } from "../../../../lib/mod.ts";
import { usageError } from "../../../output/exit-code.ts";
import { GobInput, takeUndecoded } from "../stream/gob-input.ts";
import { type Content, MOST_COLUMNS, quoted, type SizeBudget } from "./form.ts";

// Into a pipe, redis-cli and `mysql --raw` print each value's own bytes and then a newline.

/** A heading, a key or a field's name. It is empty for a missing value. */
const TEXT_LINE = /^([ -~]{0,64})\r?\n/;
const textLineAt = (bytes: Buffer, at: number) => TEXT_LINE.exec(bytes.toString("latin1", at, at + 66));

export const startsWithTextLine = (bytes: Buffer) => textLineAt(bytes, 0) !== null;

/** The length of the run of valid gob values that `bytes` starts with. */
export function validGobLength(bytes: Buffer, limit: number): number {
  const input = new GobInput(limit);
  try {
    for (const _ of input.read(bytes, takeUndecoded));
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
  }
  return bytes.length - input.leftOver;
}

/** Gob has newlines inside it too, so only reading it shows where each line ends. */
export function rawLines(bytes: Buffer, { limit }: SizeBudget): Content[] {
  const pieces: Buffer[] = [];
  const others: Content[] = [];
  for (let at = 0; at < bytes.length; ) {
    const size = validGobLength(bytes.subarray(at), limit);
    const [line, text] = textLineAt(bytes, at + size) ?? [];
    if (line === undefined || (size > 0 && text)) return [];
    if (size > 0) pieces.push(bytes.subarray(at, at + size));
    if (text) others.push({ name: `the line ${quoted(text)}`, pieces: [] });
    if (pieces.length === 0 && others.length > MOST_COLUMNS) return [];
    at += size + line.length;
  }
  return pieces.length > 0 ? [{ name: "separate lines", pieces }, ...others] : [];
}

/** A length, a new type's id, and the start of its definition, which has its first zero byte after the name. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: gob is made of them
const CUT_DEFINITION = /^(\xff.|\xfe..|.)(\x7f|\xff.)[\x01-\x07]\x01[\x01\x02]/s;

export function cutAtZeroByte(bytes: Buffer): Content[] {
  if (!CUT_DEFINITION.test(bytes.toString("latin1", 0, 8))) return [];
  throw usageError(
    "it starts as gob, but its zero bytes are gone or it is cut short",
    "sqlite3 stops at a blob's first zero byte, and a shell variable drops them all: pass it as hex or base64",
  );
}
