import { Buffer } from "node:buffer";
import { RpcError } from "../../base/error.ts";
import { DEFAULT_MAX_DEPTH, tooDeep } from "../../base/limits.ts";
import { decodeString } from "../../value/data/bytes.ts";
import { narrow, type RawString } from "../../value/data/wrappers.ts";
import { Budget, COST, costOfLeaf } from "../budget.ts";

const floatBytes = new Uint8Array(8);
const floatView = new DataView(floatBytes.buffer);
export const SHORT_STRING = 128;

export const BAD_UINT = "gob: encoded unsigned integer out of range";

/** For what is read between values, which has limits of its own. */
export const UNCOUNTED = new Budget(Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY);

export function badData(problem: string): RpcError {
  return new RpcError("protocol", `gob: bad data: ${problem}`);
}

/**
 * A float is sent as an integer with its bytes reversed, which makes round numbers short. `width` bytes of it start
 * at `at`; with none, it is the one byte before that.
 */
export function floatAt(bytes: Uint8Array, at: number, width: number): number {
  floatView.setFloat64(0, 0);
  if (width === 0) floatBytes[7] = bytes[at - 1];
  for (let i = 0; i < width; i++) floatBytes[8 - width + i] = bytes[at + i];
  return floatView.getFloat64(0, true);
}

function largeInt(raw: number | bigint): number | bigint {
  if (typeof raw === "bigint") return narrow(raw & 1n ? ~(raw >> 1n) : raw >> 1n);
  return raw % 2 ? -(raw + 1) / 2 : raw / 2;
}

/** Reads gob's primitives from one message: `bytes` from `at` to `end`. */
export class GobReader {
  bytes: Buffer = Buffer.alloc(0);
  at = 0;
  end = 0;
  depth = 0;
  maxDepth = DEFAULT_MAX_DEPTH;
  /** What the value being read may take. */
  memory = UNCOUNTED;

  /** A number where that is exact, else a bigint. */
  uint(): number | bigint {
    const { at } = this;
    const first = this.bytes[at];
    if (first >= 0x80 || at >= this.end) return this.#longUint();
    this.at = at + 1;
    return first;
  }

  /** The sign is the lowest bit; the rest is the magnitude, complemented when negative. */
  int(): number | bigint {
    const raw = this.uint();
    return typeof raw === "number" && raw < 0x8000_0000 ? (raw >>> 1) ^ -(raw & 1) : largeInt(raw);
  }

  float(): number {
    const width = this.#width();
    this.at += width;
    return floatAt(this.bytes, this.at - width, width);
  }

  /** Passes an integer or a float. */
  skipNumber(): void {
    const size = this.#width();
    this.at += size;
  }

  /** Passes a string or a block, and tells where its bytes began. */
  skipBlock(): number {
    const size = this.count();
    this.at += size;
    return this.at - size;
  }

  /** A count of things that each take at least one of the remaining bytes. */
  count(): number {
    const count = this.uint();
    if (count > this.end - this.at) throw badData("a length runs past the end of its message");
    return count as number;
  }

  /** A view that is valid for now. */
  block(): Buffer {
    return this.bytes.subarray(this.skipBlock(), this.at);
  }

  /** `likely` is returned if it is the same text. */
  string(likely = ""): string | RawString {
    const size = this.count();
    const { bytes, at } = this;
    const end = at + size;
    this.at = end;
    if (size <= SHORT_STRING) {
      let bits = 0;
      let same = size === likely.length;
      for (let i = 0; i < size; i++) {
        bits |= bytes[at + i];
        same &&= bytes[at + i] === likely.charCodeAt(i);
      }
      if (bits < 0x80) return same ? likely : this.#counted(bytes.toString("latin1", at, end));
    }
    return this.#counted(decodeString(bytes.subarray(at, end)));
  }

  /** The index of a struct's next field after `previous`, or -1 at its end. */
  nextField(previous: number, fieldCount: number): number {
    const delta = this.uint();
    if (delta === 0) return -1;
    if (delta >= fieldCount - previous) throw badData("field numbers out of bounds");
    return previous + (delta as number);
  }

  /** Goes into a container; the caller lowers `depth` on the way out. */
  descend(): void {
    if (++this.depth > this.maxDepth) throw tooDeep("protocol", this.maxDepth);
  }

  /** As `descend`, for a container that is being built. */
  enter(cost: number): void {
    this.descend();
    this.memory.spend(cost);
  }

  #longUint(): number | bigint {
    const size = this.#width();
    const { bytes } = this;
    const end = this.at + size;
    let value = 0;
    for (let { at } = this; at < end; at++) value = value * 256 + bytes[at];
    this.at = end;
    return value <= Number.MAX_SAFE_INTEGER ? value : this.#bigUint(size);
  }

  /** The integer of seven or eight bytes that was just passed. */
  #bigUint(size: number): bigint {
    this.memory.spend(COST.bigint);
    const eightBytes = this.bytes.readBigUInt64BE(this.at - 8);
    return size === 8 ? eightBytes : eightBytes & 0xff_ffff_ffff_ffffn;
  }

  #counted<Text>(text: Text): Text {
    this.memory.spend(costOfLeaf(text));
    return text;
  }

  /** Takes an integer's first byte, and tells how many more it has. */
  #width(): number {
    if (this.at >= this.end) throw badData("a value runs past the end of its message");
    const first = this.bytes[this.at++];
    if (first < 0x80) return 0;
    const size = 256 - first;
    if (size > 8) throw new RpcError("protocol", BAD_UINT);
    if (size > this.end - this.at) throw badData("a number runs past the end of its message");
    return size;
  }
}
