import { protocolError } from "../base/error.ts";
import { tooLarge } from "../base/limits.ts";
import { ByteQueue } from "./byte-queue.ts";
import { BREAK, INDEFINITE, MAJOR, ONE_BYTE_ARGUMENT } from "./cbor.ts";
import { checkLevels } from "./payload.ts";

const UNTIL_BREAK = Number.POSITIVE_INFINITY;
const MAY_BE_INDEFINITE = [MAJOR.bytes, MAJOR.text, MAJOR.array, MAJOR.map];

/** How many bytes after the first hold the item's number or length. */
function widthOf(first: number): number {
  const info = first & INDEFINITE;
  if (info < ONE_BYTE_ARGUMENT) return 0;
  if (info < ONE_BYTE_ARGUMENT + 4) return 1 << (info - ONE_BYTE_ARGUMENT);
  if (info === INDEFINITE && MAY_BE_INDEFINITE.includes(first >> 5)) return 0;
  throw protocolError(`bad CBOR: the byte 0x${first.toString(16)} starts no value`);
}

/** Cuts a stream into whole CBOR values, in one pass however the chunks are cut. */
export class CborStream {
  readonly #queue = new ByteQueue();
  /** How many values each open container still lacks; the first entry is the message itself. */
  #missing = [1];
  #scanned = 0;
  readonly #maxDepth: number | undefined;

  constructor(maxDepth?: number) {
    this.#maxDepth = maxDepth;
  }

  get incomplete(): boolean {
    return this.#queue.size > 0;
  }

  push(chunk: Uint8Array): void {
    this.#queue.push(chunk);
  }

  /** The bytes of the next value, or undefined until more arrive. A stated length past `maxSize` fails at once. */
  next(maxSize: number, refuse = tooLarge): Uint8Array | undefined {
    const missing = this.#missing;
    while (missing.length > 0) {
      const children = this.#scanItem();
      if (children === undefined) return undefined;
      const leastSize = this.#scanned + (children === UNTIL_BREAK ? 1 : children);
      if (leastSize > maxSize) throw refuse("a CBOR message", leastSize, maxSize);
      if (children > 0) checkLevels(missing.push(children) - 1, this.#maxDepth);
      while (missing.at(-1) === 0) missing.pop();
    }
    if (this.#scanned > this.#queue.size) return undefined;
    const message = this.#queue.take(this.#scanned);
    this.#missing = [1];
    this.#scanned = 0;
    return message;
  }

  /** Counts one item and passes its own bytes. Returns how many values it holds, or undefined until its head is here. */
  #scanItem(): number | undefined {
    const { bytes, start, end } = this.#queue;
    const innermost = this.#missing.length - 1;
    const at = start + this.#scanned;
    if (at >= end) return undefined;
    if (bytes[at] === BREAK && this.#missing[innermost] === UNTIL_BREAK) {
      this.#missing[innermost] = 0;
      this.#scanned++;
      return 0;
    }
    const width = widthOf(bytes[at]);
    if (at + 1 + width > end) return undefined;
    this.#missing[innermost]--;
    this.#scanned += 1 + width;
    const major = bytes[at] >> 5;
    const info = bytes[at] & INDEFINITE;
    if (info === INDEFINITE) return UNTIL_BREAK;
    let length = info;
    if (width === 8) length = Number(bytes.readBigUInt64BE(at + 1));
    else if (width > 0) length = bytes.readUIntBE(at + 1, width);
    if (major === MAJOR.bytes || major === MAJOR.text) this.#scanned += length;
    if (major === MAJOR.array) return length;
    if (major === MAJOR.map) return length * 2;
    return major === MAJOR.tag ? 1 : 0;
  }
}
