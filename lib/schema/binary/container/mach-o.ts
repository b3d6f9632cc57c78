import { wordAt } from "./bytes.ts";
import {
  type Container,
  type FileLayout,
  type OpenFile,
  otherProcessor,
  type Processor,
  type Segment,
} from "./container.ts";
import { expectThat } from "./unreadable.ts";

const MAGIC_64 = 0xfeedfacf;
const MAGIC_32 = 0xfeedface;
/** A file that holds one program for each of several processors. Its header is big-endian. */
const MAGIC_UNIVERSAL = 0xcafebabe;
const MAX_PROGRAMS = 16;
const PROGRAM_ENTRY_SIZE = 20;
const PROCESSORS = new Map<number, Processor>([
  [0x01000007, "amd64"],
  [0x0100000c, "arm64"],
]);

const HEADER_SIZE = 32;
const LC_SEGMENT_64 = 0x19;
const PROTECTION_WRITE = 2;

function readProgram(file: OpenFile, start: number): FileLayout {
  const header = file.read(start, HEADER_SIZE);
  const processor = PROCESSORS.get(header.readUInt32LE(4));
  if (header.readUInt32LE(0) !== MAGIC_64 || !processor) throw otherProcessor();
  const segments: Segment[] = [];
  let commands = file.read(start + HEADER_SIZE, header.readUInt32LE(20));
  while (commands.length > 0) {
    const size = commands.readUInt32LE(4);
    expectThat(size >= 8, "a load command is empty");
    if (commands.readUInt32LE(0) === LC_SEGMENT_64) {
      segments.push({
        address: wordAt(commands, 24),
        offset: start + wordAt(commands, 40),
        // Debug information is in the file, but takes no addresses.
        size: Math.min(wordAt(commands, 32), wordAt(commands, 48)),
        isWritable: (commands.readUInt32LE(60) & PROTECTION_WRITE) !== 0,
      });
    }
    commands = commands.subarray(size);
  }
  return { processor, segments };
}

export const MACH_O: Container = {
  recognises: (head) =>
    [MAGIC_64, MAGIC_32].includes(head.readUInt32LE(0)) || head.readUInt32BE(0) === MAGIC_UNIVERSAL,

  read(file) {
    const head = file.read(0, 8);
    if (head.readUInt32BE(0) !== MAGIC_UNIVERSAL) return readProgram(file, 0);
    const programs = file.records(8, Math.min(head.readUInt32BE(4), MAX_PROGRAMS), PROGRAM_ENTRY_SIZE);
    const program = programs.find((entry) => PROCESSORS.has(entry.readUInt32BE(0)));
    if (!program) throw otherProcessor();
    return readProgram(file, program.readUInt32BE(8));
  },
};
