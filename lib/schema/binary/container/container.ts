import { Buffer } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { Unreadable } from "./unreadable.ts";

export type Processor = "amd64" | "arm64";

/** A range of the program's addresses whose bytes are in the file. */
export interface Segment {
  address: number;
  offset: number;
  size: number;
  isWritable: boolean;
}

/** Words that the loader fills in: `values[i]` goes to `addresses[i]`. */
export interface Relocations {
  addresses: Float64Array;
  values: Float64Array;
}

/** All that Go's tables need to know of the format around them. */
export interface FileLayout {
  processor: Processor;
  segments: Segment[];
  relocations?: Relocations;
}

export interface Container {
  /** Judges by the first bytes of a file. */
  recognises(head: Buffer): boolean;
  read(file: OpenFile): FileLayout;
}

export const cutShort = () => new Unreadable("it is cut short", "copy or build it again");

export const otherProcessor = () =>
  new Unreadable("it is not built for amd64 or arm64", "build it for one of those, or give its source");

/** A file that is read in pieces, since an executable may be larger than the memory that we may use. */
export class OpenFile {
  readonly size: number;
  readonly #descriptor: number;

  constructor(path: string) {
    this.#descriptor = openSync(path, "r");
    this.size = fstatSync(this.#descriptor).size;
  }

  /** Fills the start of `into`, if that is given. */
  read(offset: number, length: number, into?: Buffer): Buffer {
    if (offset + length > this.size) throw cutShort();
    const bytes = into?.subarray(0, length) ?? Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length; ) {
      const count = readSync(this.#descriptor, bytes, filled, length - filled, offset + filled);
      if (count === 0) throw cutShort();
      filled += count;
    }
    return bytes;
  }

  /** A table of records of one size. */
  records(offset: number, count: number, size: number): Buffer[] {
    const table = this.read(offset, count * size);
    return Array.from({ length: count }, (_, index) => table.subarray(index * size, (index + 1) * size));
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
