import { Buffer, isUtf8 } from "node:buffer";
import { stringifyJson } from "../value/json/stringify-json.ts";
import {
  isPlain,
  LONGEST_NUMBER,
  putInteger,
  putPlainString,
  putShortFloat,
  putSnippet,
  QUOTE,
  type Snippet,
  UNUSUAL,
  WORD,
} from "./json-bytes.ts";

export interface JsonStyle {
  /** Spaces a level; 0 for one line. */
  indent: number;
  /** Spells out the characters that are not to be written as they are. It must leave printable ASCII alone. */
  sanitize(json: string): string;
}

const CAPACITY = 256 * 1024;
/** What is longer is written in pieces of this size. Base64 needs a multiple of three. */
const PIECE = 3 * 4096;
/** The longest that one byte of a string becomes: `\u0000`. */
const LONGEST_ESCAPE = 6;
/** Up to this many bytes, a loop is faster than a call into the runtime. */
const SHORT_SNIPPET = 256;
const SPACE = 0x20;
const COMMA = 0x2c;

const isContinuation = (byte: number) => (byte & 0xc0) === 0x80;

/** Writes JSON piece by piece in fixed memory, exactly as `stringifyJson` and then `sanitize` would write it whole. */
export class JsonWriter {
  /** How many lists and objects are open. On one line that makes no difference, and it stays 0. */
  level = 0;
  /** What waits to be flushed is `bytes` up to `length`. A caller may add to it while there is room. */
  readonly bytes = Buffer.allocUnsafeSlow(CAPACITY);
  readonly view = new DataView(this.bytes.buffer, this.bytes.byteOffset, CAPACITY);
  length = 0;
  readonly #style: JsonStyle;
  readonly #step: number;
  readonly #write: (bytes: Uint8Array) => void;
  /** How each character that has been met is written; null if as it is. */
  readonly #escapes = new Map<number, string | null>();

  /** `write` must be done with the bytes when it returns. */
  constructor(style: JsonStyle, write: (bytes: Uint8Array) => void) {
    this.#style = style;
    this.#step = style.indent > 0 ? 1 : 0;
    this.#write = write;
  }

  flush(): void {
    const length = this.length;
    this.length = 0;
    if (length > 0) this.#write(this.bytes.subarray(0, length));
  }

  /** What stands before an item at `level`. */
  margin(level: number): string {
    return this.#step ? `\n${" ".repeat(level * this.#style.indent)}` : "";
  }

  /** The JSON of a value that stands at `level`. */
  format(value: unknown, level: number): string {
    const json = this.#style.sanitize(stringifyJson(value, this.#style.indent));
    return level > 0 ? json.replaceAll("\n", this.margin(level)) : json;
  }

  /** What stands between a key and its value. */
  get colon(): string {
    return this.#step ? ": " : ":";
  }

  /** Goes a level deeper or back, where the brackets are written some other way. */
  shift(levels: 1 | -1): void {
    this.level += levels * this.#step;
  }

  open(bracket: "[" | "{"): void {
    this.#byte(bracket.charCodeAt(0));
    this.shift(1);
  }

  /** Comes before each item of a list or an object. */
  item(index: number): void {
    if (index > 0) this.#byte(COMMA);
    if (this.#step) this.#newLine();
  }

  close(bracket: "]" | "}", count: number): void {
    this.shift(-1);
    if (this.#step && count > 0) this.#newLine();
    this.#byte(bracket.charCodeAt(0));
  }

  /** Any value, by way of its text. */
  value(value: unknown): void {
    this.text(this.format(value, this.level));
  }

  /** Text that is JSON already. */
  text(text: string): void {
    if (text.length > PIECE) {
      this.flush();
      this.#write(Buffer.from(text));
      return;
    }
    this.#room(text.length * 3);
    this.length += this.bytes.write(text, this.length);
  }

  /** As `text`, for a few ASCII characters. */
  ascii(text: string): void {
    this.#room(text.length);
    const bytes = this.bytes;
    const at = this.length;
    for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
    this.length = at + text.length;
  }

  snippet(snippet: Snippet, start: number, end: number): void {
    const size = end - start;
    if (size > SHORT_SNIPPET) {
      this.#copy(new Uint8Array(snippet.buffer, snippet.byteOffset + start, size));
      return;
    }
    this.#room(size + WORD);
    this.length = putSnippet(this.view, this.length, snippet, start, end);
  }

  integer(value: number | bigint): void {
    if (typeof value === "bigint" || Math.abs(value) >= 2 ** 31) {
      this.ascii(`${value}`);
      return;
    }
    this.#room(LONGEST_NUMBER);
    this.length = putInteger(this.bytes, this.length, value | 0);
  }

  float(value: number): void {
    this.#room(LONGEST_NUMBER);
    const end = putShortFloat(this.bytes, this.length, value);
    if (end !== UNUSUAL) this.length = end;
    else this.ascii(Number.isFinite(value) && value !== 0 ? `${value}` : stringifyJson(value));
  }

  /** Writes `source` from `start` to `end` as a string. If that is not UTF-8, it writes nothing and returns false. */
  string(source: Buffer, start: number, end: number): boolean {
    if (end - start <= PIECE && this.#plainString(source, start, end)) return true;
    if (!isUtf8(source.subarray(start, end))) return false;
    this.#byte(QUOTE);
    for (let at = start; at < end; ) {
      let pieceEnd = Math.min(at + PIECE, end);
      while (pieceEnd < end && isContinuation(source[pieceEnd])) pieceEnd--;
      this.#escaped(source, at, pieceEnd);
      at = pieceEnd;
    }
    this.#byte(QUOTE);
    return true;
  }

  base64(source: Buffer, start: number, end: number): void {
    this.#byte(QUOTE);
    for (let at = start; at < end; at += PIECE) {
      const text = source.toString("base64", at, Math.min(at + PIECE, end));
      this.#room(text.length);
      this.length += this.bytes.write(text, this.length, "latin1");
    }
    this.#byte(QUOTE);
  }

  #plainString(source: Buffer, start: number, end: number): boolean {
    this.#room(end - start + 2);
    const after = putPlainString(this.bytes, this.length, source, start, end);
    if (after !== UNUSUAL) this.length = after;
    return after !== UNUSUAL;
  }

  /** Writes whole UTF-8 characters, with escapes where they need them. */
  #escaped(source: Buffer, start: number, end: number): void {
    this.#room((end - start) * LONGEST_ESCAPE);
    const bytes = this.bytes;
    let at = this.length;
    for (let i = start; i < end; ) {
      if (isPlain(source[i])) {
        bytes[at++] = source[i++];
        continue;
      }
      let next = i + 1;
      while (next < end && isContinuation(source[next])) next++;
      const escaped = this.#escapeOf(source, i, next);
      if (escaped === null) while (i < next) bytes[at++] = source[i++];
      else for (let j = 0; j < escaped.length; j++) bytes[at++] = escaped.charCodeAt(j);
      i = next;
    }
    this.length = at;
  }

  #escapeOf(source: Buffer, start: number, end: number): string | null {
    // Only characters of up to three bytes are ever escaped.
    if (end - start > 3) return null;
    let key = 0;
    for (let i = start; i < end; i++) key = (key << 8) | source[i];
    const known = this.#escapes.get(key);
    if (known !== undefined) return known;
    const character = source.toString("utf8", start, end);
    const written = this.format(character, 0).slice(1, -1);
    const escaped = written === character ? null : written;
    this.#escapes.set(key, escaped);
    return escaped;
  }

  #newLine(): void {
    this.ascii("\n");
    for (let left = this.level * this.#style.indent; left > 0; left--) this.#byte(SPACE);
  }

  #copy(source: Uint8Array): void {
    this.#room(source.length);
    if (source.length > CAPACITY) {
      this.#write(source);
      return;
    }
    this.bytes.set(source, this.length);
    this.length += source.length;
  }

  #byte(byte: number): void {
    this.#room(1);
    this.bytes[this.length++] = byte;
  }

  #room(size: number): void {
    if (this.length + size > CAPACITY) this.flush();
  }
}
