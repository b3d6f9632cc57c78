import { Buffer } from "node:buffer";
import { WORD } from "./container/bytes.ts";
import {
  cutShort,
  type FileLayout,
  type OpenFile,
  type Processor,
  type Segment,
} from "./container/container.ts";
import { expectThat } from "./container/unreadable.ts";

const PIECE_SIZE = 1 << 20;
/** Pieces overlap by this much, so that nothing short is split by every piece that holds it. */
const OVERLAP = 1024;

export interface AddressRange {
  address: number;
  size: number;
}

export interface Piece {
  address: number;
  bytes: Buffer;
  /** The next piece starts here. */
  ownSize: number;
}

/** A program's memory as it would be once loaded, read from its file on demand. */
export class Image {
  readonly processor: Processor;
  readonly writable: AddressRange[];
  readonly #file: OpenFile;
  readonly #layout: FileLayout;

  constructor(file: OpenFile, layout: FileLayout) {
    if (layout.segments.some(({ offset, size }) => size > 0 && offset + size > file.size)) throw cutShort();
    this.processor = layout.processor;
    // Go's own data comes after the constants that only the loader writes to.
    this.writable = layout.segments.filter(({ isWritable }) => isWritable).reverse();
    this.#file = file;
    this.#layout = layout;
  }

  holds(address: number, size: number): boolean {
    return this.#segmentOf(address, size) !== undefined;
  }

  /** For code, text and tables of offsets, which the loader leaves as they are. */
  read(address: number, size: number, into?: Buffer): Buffer {
    const segment = this.#segmentOf(address, size);
    expectThat(segment, "a table lies outside the program");
    return this.#file.read(segment.offset + address - segment.address, size, into);
  }

  /** At most `size` bytes: fewer where the segment ends. */
  readUpTo(address: number, size: number): Buffer {
    const segment = this.#segmentOf(address, 1);
    return this.read(address, segment ? Math.min(size, segment.address + segment.size - address) : size);
  }

  /** For data that holds pointers. */
  readRelocated(address: number, size: number): Buffer {
    return this.relocate(address, this.read(address, size));
  }

  /** Fills in the pointers of bytes that were read from `address`. */
  relocate(address: number, bytes: Buffer): Buffer {
    const { addresses = [], values = [] } = this.#layout.relocations ?? {};
    for (let index = 0; index < addresses.length; index++) {
      const at = addresses[index] - address;
      if (at < 0 || at + WORD > bytes.length) continue;
      bytes.writeUInt32LE(values[index] >>> 0, at);
      bytes.writeUInt32LE((values[index] / 2 ** 32) >>> 0, at + 4);
    }
    return bytes;
  }

  /** A long range, a piece at a time. Each piece overwrites the one before. */
  *pieces({ address, size }: AddressRange): Generator<Piece> {
    const buffer = Buffer.allocUnsafe(PIECE_SIZE + OVERLAP);
    for (let start = 0; start < size; start += PIECE_SIZE) {
      const bytes = this.read(address + start, Math.min(buffer.length, size - start), buffer);
      yield { address: address + start, bytes, ownSize: Math.min(PIECE_SIZE, bytes.length) };
    }
  }

  /** Every address in a range at which these bytes stand. */
  *find(range: AddressRange, wanted: Buffer): Generator<number> {
    for (const { address, bytes, ownSize } of this.pieces(range)) {
      for (let at = bytes.indexOf(wanted); at >= 0 && at < ownSize; at = bytes.indexOf(wanted, at + 1))
        yield address + at;
    }
  }

  #segmentOf(address: number, size: number): Segment | undefined {
    if (size < 0) return undefined;
    return this.#layout.segments.find(
      (each) => address >= each.address && address + size <= each.address + each.size,
    );
  }
}
