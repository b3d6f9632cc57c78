import { ANYTHING, type Effect, type InstructionSet, NOTHING } from "./instruction.ts";

const SIZE = 4;
const ZERO_REGISTER = 31;
const PAGE_SIZE = 4096;
const BL = { mask: 0xfc000000, bits: 0x94000000 };

const unsigned = (word: number, low: number, width: number) => (word >>> low) & (2 ** width - 1);
const signed = (word: number, low: number, width: number) => (word << (32 - low - width)) >> (32 - width);
const destinationOf = (word: number) => unsigned(word, 0, 5);

function set(word: number, value?: number): Effect {
  return { does: "set", register: destinationOf(word), value };
}

function jump(low: number, width: number): (word: number, address: number) => Effect {
  return (word, address) => ({ does: "jump", target: address + signed(word, low, width) * SIZE });
}

/** The constant of a 64-bit ORR, which is a run of ones, rotated to the right. */
function runOfOnes(word: number): number {
  const ones = 2 ** (unsigned(word, 10, 6) + 1) - 1;
  return ones * 2 ** ((64 - unsigned(word, 16, 6)) % 64);
}

function add(word: number, from: number, amount: number): Effect {
  return from === ZERO_REGISTER ? set(word) : { does: "add", register: destinationOf(word), from, amount };
}

interface Pattern {
  name: string;
  mask: number;
  bits: number;
  effect(word: number, address: number): Effect;
}

const pattern = (name: string, mask: number, bits: number, effect: Pattern["effect"]): Pattern => ({
  name,
  mask,
  bits,
  effect,
});

const PATTERNS = [
  pattern("BL", BL.mask, BL.bits, (word, address) => ({
    does: "call",
    target: address + signed(word, 0, 26) * SIZE,
  })),
  pattern("B", 0xfc000000, 0x14000000, jump(0, 26)),
  pattern("B.cond", 0xff000000, 0x54000000, jump(5, 19)),
  pattern("CBZ, CBNZ", 0x7e000000, 0x34000000, jump(5, 19)),
  pattern("TBZ, TBNZ", 0x7e000000, 0x36000000, jump(5, 14)),
  pattern("ADRP", 0x9f000000, 0x90000000, (word, address) => {
    const pages = signed(word, 5, 19) * 4 + unsigned(word, 29, 2);
    return set(word, address - (address % PAGE_SIZE) + pages * PAGE_SIZE);
  }),
  pattern("ADD", 0xffc00000, 0x91000000, (word) => add(word, unsigned(word, 5, 5), unsigned(word, 10, 12))),
  pattern("MOVZ", 0x7fe00000, 0x52800000, (word) => set(word, unsigned(word, 5, 16))),
  pattern("ORR with zero", 0xffc003e0, 0xb24003e0, (word) => set(word, runOfOnes(word))),
  pattern("MOV zero", 0xffffffe0, 0xaa1f03e0, (word) => set(word, 0)),
  pattern("MOV", 0xffe0ffe0, 0xaa0003e0, (word) => add(word, unsigned(word, 16, 5), 0)),
  pattern("LDR", 0xffc00000, 0xf9400000, (word) => set(word)),
  pattern("STR", 0x3fc00000, 0x39000000, (word) => ({ does: "store", registers: [destinationOf(word)] })),
  pattern("STP", 0xffc00000, 0xa9000000, (word) => ({
    does: "store",
    registers: [destinationOf(word), unsigned(word, 10, 5)],
  })),
  pattern("NOP", 0xffffffff, 0xd503201f, () => NOTHING),
];

const matches = (word: number, { mask, bits }: { mask: number; bits: number }) =>
  (word & mask) >>> 0 === bits;

export const ARM64: InstructionSet = {
  argumentRegisters: [0, 1, 2, 3, 4, 5, 6, 7, 8],

  decode(code, offset, address) {
    if (offset + SIZE > code.length) return undefined;
    const word = code.readUInt32LE(offset);
    const effect = PATTERNS.find((each) => matches(word, each))?.effect(word, address + offset);
    return { size: SIZE, effect: effect ?? ANYTHING };
  },

  findCalls(code, address, report) {
    for (let offset = 0; offset + SIZE <= code.length; offset += SIZE) {
      const word = code.readUInt32LE(offset);
      if (matches(word, BL)) report(address + offset, address + offset + signed(word, 0, 26) * SIZE);
    }
  },
};
