import { Buffer } from "node:buffer";

const INITIAL_SIZE = 4096;
const MAX_KEPT_SIZE = 1024 * 1024;

/** A growing buffer. Encoders `reserve` room, then write to `bytes` at `length` directly. */
export class ByteWriter {
  bytes: Buffer = Buffer.allocUnsafe(INITIAL_SIZE);
  length = 0;

  reserve(size: number): void {
    if (this.length + size <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.bytes.length * 2, this.length + size));
    larger.set(this.view());
    this.bytes = larger;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  uint32(value: number): void {
    this.reserve(4);
    this.length = this.bytes.writeUInt32BE(value, this.length);
  }

  append(source: Uint8Array, size = source.length): void {
    this.reserve(size);
    if (size > 48) this.bytes.set(size === source.length ? source : source.subarray(0, size), this.length);
    // For a few bytes a loop beats making a view.
    else for (let i = 0; i < size; i++) this.bytes[this.length + i] = source[i];
    this.length += size;
  }

  /** The bytes so far, valid until the next write. */
  view(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  /** Empties the writer, and lets go of the memory that one huge message needed. */
  clear(): void {
    this.length = 0;
    if (this.bytes.length > MAX_KEPT_SIZE) this.bytes = Buffer.allocUnsafe(INITIAL_SIZE);
  }

  /** Hands over the bytes so far and empties the writer. */
  take(): Buffer {
    const taken = this.bytes.length > MAX_KEPT_SIZE ? this.view() : Buffer.from(this.view());
    this.clear();
    return taken;
  }
}
