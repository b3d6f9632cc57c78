import { Buffer } from "node:buffer";
import { asBuffer } from "../value/data/bytes.ts";

const EMPTY = Buffer.alloc(0);

/**
 * Joins chunks into one run of unread bytes, from `start` to `end`, in linear time. Unless room is reserved,
 * it grows only as bytes arrive. It keeps the chunks that it is given, and never overwrites what it has shown.
 */
export class ByteQueue {
  bytes: Buffer = EMPTY;
  start = 0;
  end = 0;

  get size(): number {
    return this.end - this.start;
  }

  push(chunk: Uint8Array): void {
    const size = this.size;
    if (size === 0) {
      this.bytes = asBuffer(chunk);
      this.start = 0;
      this.end = chunk.length;
      return;
    }
    if (this.end + chunk.length > this.bytes.length) this.#moveTo(size * 2 + chunk.length);
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  /** Grows to `capacity`, unless there is room for a run of `needed` bytes. */
  reserve(needed: number, capacity: number): void {
    if (this.size > 0 && this.start + needed > this.bytes.length) this.#moveTo(capacity);
  }

  skip(size: number): void {
    this.start += size;
    if (this.start < this.end) return;
    this.bytes = EMPTY;
    this.start = this.end = 0;
  }

  take(size: number): Buffer {
    const taken = this.bytes.subarray(this.start, this.start + size);
    this.skip(size);
    return taken;
  }

  uint32(offset: number): number {
    return this.bytes.readUInt32BE(this.start + offset);
  }

  #moveTo(capacity: number): void {
    const larger = Buffer.allocUnsafe(capacity);
    larger.set(this.bytes.subarray(this.start, this.end));
    this.bytes = larger;
    this.end = this.size;
    this.start = 0;
  }
}
