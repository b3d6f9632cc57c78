import { wordAt } from "./bytes.ts";
import { type Container, otherProcessor, type Processor } from "./container.ts";
import { Unreadable } from "./unreadable.ts";

const HEADER_POINTER = 0x3c;
const SIGNATURE = "PE\0\0";
const HEADER_SIZE = 24;
const PROCESSORS = new Map<number, Processor>([
  [0x8664, "amd64"],
  [0xaa64, "arm64"],
]);

const SECTION_SIZE = 40;
const SECTION_WRITE = 0x80000000;

export const PE: Container = {
  recognises: (head) => head.toString("latin1", 0, 2) === "MZ",

  read(file) {
    const start = file.read(HEADER_POINTER, 4).readUInt32LE(0);
    const header = file.read(start, HEADER_SIZE);
    if (header.toString("latin1", 0, 4) !== SIGNATURE) throw new Unreadable("it has no PE header");
    const processor = PROCESSORS.get(header.readUInt16LE(4));
    if (!processor) throw otherProcessor();
    const optionalHeader = file.read(start + HEADER_SIZE, header.readUInt16LE(20));
    const imageBase = wordAt(optionalHeader, 24);
    const tableStart = start + HEADER_SIZE + optionalHeader.length;
    const segments = file.records(tableStart, header.readUInt16LE(6), SECTION_SIZE).map((section) => ({
      address: imageBase + section.readUInt32LE(12),
      offset: section.readUInt32LE(20),
      size: Math.min(section.readUInt32LE(8), section.readUInt32LE(16)),
      isWritable: (section.readUInt32LE(36) & SECTION_WRITE) !== 0,
    }));
    return { processor, segments };
  },
};
