import type { Buffer } from "node:buffer";
import { wordAt } from "./bytes.ts";
import {
  type Container,
  type OpenFile,
  otherProcessor,
  type Processor,
  type Relocations,
  type Segment,
} from "./container.ts";

const MAGIC = "\x7fELF";
const CLASS_64 = 2;
const LITTLE_ENDIAN = 1;
const PROCESSORS = new Map<number, Processor>([
  [62, "amd64"],
  [183, "arm64"],
]);

const PROGRAM_HEADER_SIZE = 56;
const PT_LOAD = 1;
const PT_DYNAMIC = 2;
const PF_WRITE = 2;

const DYNAMIC_ENTRY_SIZE = 16;
const DT_RELA = 7;
const DT_RELASZ = 8;
const RELOCATION_SIZE = 24;
const RELOCATIONS_PER_READ = 40_000;
const R_RELATIVE = { amd64: 8, arm64: 1027 };

function segmentOf(header: Buffer): Segment {
  return {
    offset: wordAt(header, 8),
    address: wordAt(header, 16),
    size: wordAt(header, 32),
    isWritable: (header.readUInt32LE(4) & PF_WRITE) !== 0,
  };
}

/** Some linkers leave the pointers of a position-independent program zero, and give them only here. */
function readRelocations(
  file: OpenFile,
  dynamic: Segment,
  segments: Segment[],
  processor: Processor,
): Relocations | undefined {
  const entries = file.records(dynamic.offset, Math.min(dynamic.size >>> 4, 1000), DYNAMIC_ENTRY_SIZE);
  const tags = new Map(entries.map((entry) => [wordAt(entry, 0), wordAt(entry, 8)]));
  const start = tags.get(DT_RELA) ?? -1;
  const holder = segments.find(({ address, size }) => start >= address && start < address + size);
  if (!holder) return undefined;
  const total = Math.floor(Math.min(tags.get(DT_RELASZ) ?? 0, file.size) / RELOCATION_SIZE);
  const addresses = new Float64Array(total);
  const values = new Float64Array(total);
  let kept = 0;
  for (let first = 0; first < total; first += RELOCATIONS_PER_READ) {
    const offset = holder.offset + start - holder.address + first * RELOCATION_SIZE;
    const table = file.read(offset, Math.min(RELOCATIONS_PER_READ, total - first) * RELOCATION_SIZE);
    for (let at = 0; at < table.length; at += RELOCATION_SIZE) {
      if (table.readUInt32LE(at + 8) !== R_RELATIVE[processor]) continue;
      addresses[kept] = wordAt(table, at);
      values[kept] = wordAt(table, at + 16);
      kept++;
    }
  }
  return { addresses: addresses.subarray(0, kept), values: values.subarray(0, kept) };
}

export const ELF: Container = {
  recognises: (head) => head.toString("latin1", 0, MAGIC.length) === MAGIC,

  read(file) {
    const header = file.read(0, 64);
    const processor = PROCESSORS.get(header.readUInt16LE(18));
    if (header[4] !== CLASS_64 || header[5] !== LITTLE_ENDIAN || !processor) throw otherProcessor();
    const headers = file.records(wordAt(header, 32), header.readUInt16LE(56), PROGRAM_HEADER_SIZE);
    const ofType = (type: number) => headers.filter((each) => each.readUInt32LE(0) === type).map(segmentOf);
    const segments = ofType(PT_LOAD);
    const [dynamic] = ofType(PT_DYNAMIC);
    const relocations = dynamic && readRelocations(file, dynamic, segments, processor);
    return { processor, segments, relocations };
  },
};
