import type { Buffer } from "node:buffer";
import { WORD, wordAt } from "./container/bytes.ts";
import { expectThat, Inconsistent } from "./container/unreadable.ts";
import type { AddressRange, Image } from "./image.ts";

/** Where the runtime's `moduledata` says that its tables are. */
export interface ModuleData {
  functionNames: AddressRange;
  compilationUnits: AddressRange;
  fileNames: AddressRange;
  /** Tables from a place in a function to a value, such as its file. */
  codeTables: AddressRange;
  functionRecords: AddressRange;
  functionIndex: AddressRange;
  code: AddressRange;
  types: AddressRange;
}

// Positions in `moduledata`, in words. Each table is a slice: an address, a length and a capacity.
const FUNCTION_NAMES = 1;
const COMPILATION_UNITS = 4;
const FILE_NAMES = 7;
const CODE_TABLES = 10;
const FUNCTION_RECORDS = 13;
const FUNCTION_INDEX = 16;
const CODE = 22;
const SIZE_IN_WORDS = 40;

const HEADER_SIZE = 72;
const HEADER_NAMES_OFFSET = 32;
const MAX_HEADER_PADDING = 256;

function layoutOf(release: number) {
  const types = release < 20 ? 35 : 37;
  return { magic: release < 20 ? 0xfffffff0 : 0xfffffff1, types, typesEnd: types + (release < 27 ? 1 : 2) };
}

/** It starts with the address of the function table's header, then that of the names just behind the header. */
function startsAt(bytes: Buffer, offset: number, image: Image, magic: number): boolean {
  const distance = (bytes.readUInt32LE(offset + WORD) - bytes.readUInt32LE(offset)) >>> 0;
  if (distance < HEADER_SIZE || distance > MAX_HEADER_PADDING) return false;
  const nameCount = wordAt(bytes, offset + 2 * WORD);
  if (nameCount === 0 || nameCount !== wordAt(bytes, offset + 3 * WORD)) return false;
  const address = wordAt(bytes, offset);
  if (!image.holds(address, HEADER_SIZE)) return false;
  const header = image.read(address, HEADER_SIZE);
  return header.readUInt32LE(0) === magic && wordAt(header, HEADER_NAMES_OFFSET) === distance;
}

function findWords(image: Image, magic: number): number[] {
  for (const range of image.writable) {
    const padding = (WORD - (range.address % WORD)) % WORD;
    for (const piece of image.pieces({ address: range.address + padding, size: range.size - padding })) {
      const bytes = image.relocate(piece.address, piece.bytes);
      const last = Math.min(piece.ownSize, bytes.length - SIZE_IN_WORDS * WORD);
      for (let offset = 0; offset <= last; offset += WORD) {
        if (startsAt(bytes, offset, image, magic))
          return Array.from({ length: SIZE_IN_WORDS }, (_, index) => wordAt(bytes, offset + index * WORD));
      }
    }
  }
  throw new Inconsistent("the index of its tables was not found");
}

export function readModuleData(image: Image, release: number): ModuleData {
  const layout = layoutOf(release);
  const words = findWords(image, layout.magic);
  const checked = (address: number, size: number): AddressRange => {
    expectThat(image.holds(address, size), "a table lies outside the program");
    return { address, size };
  };
  const slice = (at: number, itemSize = 1) => checked(words[at], words[at + 1] * itemSize);
  const between = (start: number, end: number) => checked(words[start], words[end] - words[start]);
  return {
    functionNames: slice(FUNCTION_NAMES),
    compilationUnits: slice(COMPILATION_UNITS),
    fileNames: slice(FILE_NAMES),
    codeTables: slice(CODE_TABLES),
    functionRecords: slice(FUNCTION_RECORDS),
    functionIndex: slice(FUNCTION_INDEX, 8),
    code: between(CODE, CODE + 1),
    types: between(layout.types, layout.typesEnd),
  };
}
