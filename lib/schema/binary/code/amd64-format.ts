import type { Buffer } from "node:buffer";

// The parts of an amd64 instruction: prefixes, an opcode, an operand byte with what it calls for, and a constant.

export interface InstructionParts {
  size: number;
  /** One that follows the escape byte is 0x0fXX. */
  opcode: number;
  /** Its operands have 64 bits. */
  isWide: boolean;
  /** A prefix other than REX changes its meaning. */
  isPrefixed: boolean;
  /** The register in the operand byte's middle field. */
  register: number;
  /** The register in the operand byte's low field, or else in the opcode. Undefined for an operand in memory. */
  other: number | undefined;
  /** For an operand in memory that is relative to the next instruction. */
  displacement: number | undefined;
  /** Undefined if it has none, or one of 64 bits. */
  constant: number | undefined;
}

// What follows each opcode, 16 to a row:
//   .  nothing           m  an operand byte      1, 2, 4  a constant of that size    z  a constant of 2 or 4 bytes
//   v  one of 2, 4 or 8  B  m, then 1            Z        m, then z                  ?  not in compiled Go
const ONE_BYTE = [
  "mmmm1z??mmmm1z??",
  "mmmm1z??mmmm1z??",
  "mmmm1z??mmmm1z??",
  "mmmm1z??mmmm1z??",
  "????????????????",
  "................",
  "???m????zZ1B????",
  "1111111111111111",
  "BZ?Bmmmmmmmmmmmm",
  "..........?.....",
  "????....1z......",
  "11111111vvvvvvvv",
  "BB2.??BZ?.??.1??",
  "mmmm????????????",
  "1111????44?1????",
  "????..mm......mm",
].join("");

const AFTER_ESCAPE = [
  "mm???.?????.?m??",
  "mmmmmmmmmmmmmmmm",
  "????????mmmmmmmm",
  "?.??????m?B?????",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "BBBBmmm.????mmmm",
  "4444444444444444",
  "mmmmmmmmmmmmmmmm",
  "??.mBm?????mBmmm",
  "mm?m??mmm?Bmmmmm",
  "mmBmBBBm........",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmm?",
].join("");

const ESCAPE = 0x0f;
/** After the escape byte, these are followed by one more byte of opcode. */
const LONG_ESCAPES = [0x38, 0x3a];
const SHORT_OPERANDS = 0x66;
const PREFIXES = [SHORT_OPERANDS, 0x2e, 0x3e, 0x64, 0x65, 0x67, 0xf0, 0xf2, 0xf3];
const VEX = { short: 0xc5, long: 0xc4 };
const REX = { wide: 8, register: 4, other: 1 };
/** Of the instructions that share these opcodes, only TEST has a constant. */
const TESTS = new Map([
  [0xf6, "B"],
  [0xf7, "Z"],
]);

function readOpcode(code: Buffer, at: number): { opcode: number; form: string; end: number } {
  const first = code[at];
  if (first === VEX.short) return { opcode: first, form: AFTER_ESCAPE[code[at + 2]], end: at + 3 };
  if (first === VEX.long) {
    const escaped = [undefined, code[at + 3], ...LONG_ESCAPES][code[at + 1] & 0x1f];
    return { opcode: first, form: AFTER_ESCAPE[escaped ?? -1], end: at + 4 };
  }
  const second = code[at + 1];
  if (first === ESCAPE) {
    const end = at + (LONG_ESCAPES.includes(second) ? 3 : 2);
    return { opcode: (ESCAPE << 8) | second, form: AFTER_ESCAPE[second], end };
  }
  const testForm = (second & 0x38) === 0 ? TESTS.get(first) : undefined;
  return { opcode: first, form: testForm ?? ONE_BYTE[first], end: at + 1 };
}

/** The size of the operand byte at `at`, with the index byte and the displacement that it calls for. */
function operandSize(code: Buffer, at: number): number {
  const mode = code[at] >> 6;
  if (mode === 3) return 1;
  const hasIndex = (code[at] & 7) === 4;
  const hasNoBase = mode === 0 && (code[hasIndex ? at + 1 : at] & 7) === 5;
  return 1 + Number(hasIndex) + (hasNoBase ? 4 : [0, 1, 4][mode]);
}

function constantSize(form: string, isShort: boolean, isWide: boolean): number {
  if (form === "v" && isWide) return 8;
  if ("zZv".includes(form)) return isShort ? 2 : 4;
  return form === "B" ? 1 : Number(form) || 0;
}

/** Undefined for bytes that Go's compiler does not write. */
export function partsAt(code: Buffer, start: number): InstructionParts | undefined {
  let at = start;
  while (PREFIXES.includes(code[at])) at++;
  const prefixes = code.subarray(start, at);
  const rex = code[at] >> 4 === 4 ? code[at++] : 0;
  const { opcode, form = "?", end: operandAt } = readOpcode(code, at);
  const hasOperand = "mBZ".includes(form);
  const isWide = (rex & REX.wide) !== 0;
  const constantAt = operandAt + (hasOperand ? operandSize(code, operandAt) : 0);
  const constantBytes = constantSize(form, prefixes.includes(SHORT_OPERANDS) && !isWide, isWide);
  const end = constantAt + constantBytes;
  if (form === "?" || end > code.length) return undefined;
  const operand = hasOperand ? code[operandAt] : 0xc0 | (opcode & 7);
  return {
    size: end - start,
    opcode,
    isWide,
    isPrefixed: prefixes.length > 0,
    register: ((operand >> 3) & 7) + (rex & REX.register ? 8 : 0),
    other: operand >> 6 === 3 ? (operand & 7) + (rex & REX.other ? 8 : 0) : undefined,
    displacement: (operand & 0xc7) === 5 ? code.readInt32LE(operandAt + 1) : undefined,
    constant: constantBytes > 0 && constantBytes < 8 ? code.readIntLE(constantAt, constantBytes) : undefined,
  };
}
