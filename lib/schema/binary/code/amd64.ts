import { type InstructionParts, partsAt } from "./amd64-format.ts";
import { ANYTHING, type Effect, type InstructionSet, NOTHING } from "./instruction.ts";

const REGISTERS = { ax: 0, cx: 1, bx: 3, si: 6, di: 7 };

const CALL = 0xe8;
const CALL_SIZE = 5;
const LEA = 0x8d;
const MOV_FROM_REGISTER = 0x89;
const MOV_TO_REGISTER = 0x8b;
const MOV_CONSTANT = 0xc7;
const XOR = 0x31;
const NOP = 0x90;
/** The long NOP, and MOVUPS, with which Go clears and copies memory. */
const HARMLESS = [0x0f1f, 0x0f10, 0x0f11];

const isJump = (opcode: number) => [0xe9, 0xeb].includes(opcode) || [0x7, 0x0f8].includes(opcode >> 4);
const isMoveToOpcodeRegister = (opcode: number) => opcode >= 0xb8 && opcode <= 0xbf;

function copy(register: number, from: number | undefined, isWide: boolean): Effect {
  return from !== undefined && isWide
    ? { does: "add", register, from, amount: 0 }
    : { does: "set", register };
}

function effectOf(parts: InstructionParts, next: number): Effect {
  const { opcode, isWide, isPrefixed, register, other, displacement, constant } = parts;
  if (opcode === CALL) return { does: "call", target: next + (constant ?? 0) };
  if (isJump(opcode)) return { does: "jump", target: next + (constant ?? 0) };
  if (HARMLESS.includes(opcode) || (opcode === NOP && other === REGISTERS.ax)) return NOTHING;
  if (isPrefixed) return ANYTHING;
  if (opcode === LEA)
    return { does: "set", register, value: displacement === undefined ? undefined : next + displacement };
  if (opcode === MOV_TO_REGISTER) return copy(register, other, isWide);
  if (opcode === MOV_FROM_REGISTER)
    return other === undefined ? { does: "store", registers: [register] } : copy(other, register, isWide);
  if (opcode === MOV_CONSTANT || isMoveToOpcodeRegister(opcode))
    return other === undefined ? NOTHING : { does: "set", register: other, value: constant };
  return opcode === XOR && register === other ? { does: "set", register, value: 0 } : ANYTHING;
}

export const AMD64: InstructionSet = {
  argumentRegisters: [REGISTERS.ax, REGISTERS.bx, REGISTERS.cx, REGISTERS.di, REGISTERS.si, 8, 9, 10, 11],

  decode(code, offset, address) {
    const parts = partsAt(code, offset);
    return parts && { size: parts.size, effect: effectOf(parts, address + offset + parts.size) };
  },

  findCalls(code, address, report) {
    const last = code.length - CALL_SIZE;
    for (let at = code.indexOf(CALL); at >= 0 && at <= last; at = code.indexOf(CALL, at + 1))
      report(address + at, address + at + CALL_SIZE + code.readInt32LE(at + 1));
  },
};
