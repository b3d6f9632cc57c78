import { Buffer, isUtf8 } from "node:buffer";
import { messageOf, protocolError } from "../base/error.ts";
import { tooLarge } from "../base/limits.ts";
import { asBuffer, utf8 } from "../value/data/bytes.ts";
import { parseJson } from "../value/json/parse-json.ts";
import { stringifyJson } from "../value/json/stringify-json.ts";
import { Budget } from "./budget.ts";
import { ByteQueue } from "./byte-queue.ts";
import { chargeForJson } from "./json-cost.ts";
import { checkLevels, type PayloadCodec, type PayloadOptions } from "./payload.ts";

const [QUOTE, BACKSLASH, DOT, ZERO, NINE, SPACE, PLUS, MINUS] = [...'"\\.09 +-'].map((char) =>
  char.charCodeAt(0),
);
const [COLON, COMMA] = [...":,"].map((char) => char.charCodeAt(0));
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = [..."{}[]"].map((char) => char.charCodeAt(0));
const [LOWER_E, LOWER_N] = [0x65, 0x6e];
const NULL_SIZE = 4;
const SAFE_DIGITS = 15;
const SAFE_EXPONENT_DIGITS = 2;

/** What may follow a string, besides space. */
const AFTER_STRING = new Set([COLON, COMMA, CLOSE_BRACE, CLOSE_BRACKET]);

const NEVER_IN_UTF8 = 0xff;

/** Go reads each byte that is no part of a character as U+FFFD, where the engines give one for a whole broken sequence. */
function textAsGoReadsIt(source: Uint8Array): string {
  const bytes = Buffer.from(source);
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] < 0x80) continue;
    // A character has as many bytes as its first has leading ones.
    const size = Math.clz32(~bytes[at] << 24);
    if (isUtf8(bytes.subarray(at, at + size))) at += size - 1;
    else bytes[at] = NEVER_IN_UTF8;
  }
  return bytes.toString();
}

/** Fails with the place of a fault, and none of the text: that may hold a secret, and the engines' messages quote it. */
function parseWithCare(text: string, exactNumbers: boolean | undefined): unknown {
  try {
    return parseJson(text, { exactNumbers });
  } catch (error) {
    throw protocolError(`bad JSON: ${messageOf(error).replace(/^bad JSON |, found ".*/gs, "")}`);
  }
}

/** One pass over a JSON value that finds its end, applies the limits, and notes numbers that need care. */
class Scan {
  hasLongNumber = false;
  hasFraction = false;
  /** The byte that closes each open object or array. */
  readonly #closers: number[] = [];
  #inString = false;
  #afterString = false;
  #escaped = false;
  #digits = 0;
  #inExponent = false;
  readonly #options: PayloadOptions;

  constructor(options: PayloadOptions) {
    this.#options = options;
  }

  /**
   * Reads on; returns where the outermost object or array ends, or -1. A stray quote or bracket ends it too, for
   * the parser to report: on a stream, waiting for a proper end would be waiting for ever.
   */
  advance(bytes: Uint8Array, from: number, to: number): number {
    for (let at = from; at < to; at++) {
      const byte = bytes[at];
      const ends = this.#inString ? this.#readInString(byte) : this.#readOutsideString(byte);
      if (ends) return at + 1;
    }
    return -1;
  }

  #readInString(byte: number): boolean {
    if (byte === QUOTE && !this.#escaped) {
      this.#inString = false;
      this.#afterString = true;
    }
    this.#escaped = byte === BACKSLASH && !this.#escaped;
    return byte < SPACE;
  }

  #readOutsideString(byte: number): boolean {
    if (this.#afterString && byte > SPACE) {
      if (!AFTER_STRING.has(byte)) return true;
      this.#afterString = false;
    }
    if (byte >= ZERO && byte <= NINE) {
      if (++this.#digits > (this.#inExponent ? SAFE_EXPONENT_DIGITS : SAFE_DIGITS)) this.hasLongNumber = true;
      return false;
    }
    if (this.#digits > 0 && (byte === DOT || (byte | SPACE) === LOWER_E)) this.hasFraction = true;
    this.#inExponent = (byte | SPACE) === LOWER_E || (this.#inExponent && (byte === PLUS || byte === MINUS));
    this.#digits = 0;
    if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET)
      return this.#closers.pop() !== byte || this.#closers.length === 0;
    if (byte === QUOTE) this.#inString = true;
    else if (byte === OPEN_BRACE) this.#open(CLOSE_BRACE);
    else if (byte === OPEN_BRACKET) this.#open(CLOSE_BRACKET);
    return false;
  }

  #open(closer: number): void {
    checkLevels(this.#closers.push(closer), this.#options.maxDepth);
  }

  parse(bytes: Uint8Array): unknown {
    const { maxMessageSize, exactNumbers, verbatim } = this.#options;
    chargeForJson(bytes, new Budget(bytes.length, maxMessageSize), exactNumbers === true);
    const isText = isUtf8(bytes);
    if (!isText && !verbatim) throw protocolError("bad JSON: it is not UTF-8");
    const text = isText ? asBuffer(bytes).toString() : textAsGoReadsIt(bytes);
    if (this.hasLongNumber || (exactNumbers && this.hasFraction)) return parseWithCare(text, exactNumbers);
    try {
      return JSON.parse(text);
    } catch {
      return parseWithCare(text, exactNumbers);
    }
  }
}

export const JSON_PAYLOAD: PayloadCodec = {
  encode: (value) => utf8(stringifyJson(value)),
  decode(bytes, options) {
    if (bytes.length > options.maxMessageSize)
      throw tooLarge("a JSON message", bytes.length, options.maxMessageSize);
    const scan = new Scan(options);
    scan.advance(bytes, 0, bytes.length);
    return scan.parse(bytes);
  },
};

/** Reads JSON objects and arrays that follow each other on a stream, however the chunks are cut. */
export class JsonStream {
  readonly #options: PayloadOptions;
  readonly #queue = new ByteQueue();
  #scan: Scan;
  #scanned = 0;

  constructor(options: PayloadOptions) {
    this.#options = options;
    this.#scan = new Scan(options);
  }

  get incomplete(): boolean {
    return this.#scanned > 0;
  }

  push(chunk: Uint8Array): void {
    this.#queue.push(chunk);
  }

  /** The next value, or undefined until more bytes arrive. */
  next(): unknown {
    const queue = this.#queue;
    if (this.#scanned === 0) {
      while (queue.size > 0 && /\s/.test(String.fromCharCode(queue.bytes[queue.start]))) queue.skip(1);
      if (queue.size === 0) return undefined;
      const first = queue.bytes[queue.start];
      // Go's server takes null for a request with no method, and goes on.
      if (first === LOWER_N && this.#options.verbatim)
        return queue.size < NULL_SIZE ? undefined : this.#scan.parse(queue.take(NULL_SIZE));
      if (first !== OPEN_BRACE && first !== OPEN_BRACKET)
        throw protocolError("the peer sent something other than a JSON object");
    }
    const scan = this.#scan;
    const end = scan.advance(queue.bytes, queue.start + this.#scanned, queue.end);
    const size = end < 0 ? queue.size : end - queue.start;
    if (size > this.#options.maxMessageSize)
      throw tooLarge("a JSON message", size, this.#options.maxMessageSize);
    this.#scanned = end < 0 ? size : 0;
    if (end < 0) return undefined;
    this.#scan = new Scan(this.#options);
    return scan.parse(queue.take(size));
  }
}
