import type { Buffer } from "node:buffer";

/** What an instruction does, as far as that bears on which constants are in which registers. */
export type Effect =
  /** Without a `value`, the register gets something that is not known. */
  | { does: "set"; register: number; value?: number }
  | { does: "add"; register: number; from: number; amount: number }
  | { does: "store"; registers: number[] }
  | { does: "call" | "jump"; target: number }
  /** It may change any register. */
  | { does: "anything" };

interface Instruction {
  size: number;
  effect: Effect;
}

export const ANYTHING: Effect = { does: "anything" };
export const NOTHING: Effect = { does: "store", registers: [] };

export interface InstructionSet {
  /** The registers that Go passes the first words of a call's arguments in. */
  argumentRegisters: number[];
  /** The instruction at `offset` in code that starts at `address`. Undefined if not even its size is known. */
  decode(code: Buffer, offset: number, address: number): Instruction | undefined;
  /** Reports every place that may be a direct call. It is quick, and some of them are parts of other instructions. */
  findCalls(code: Buffer, address: number, report: (site: number, target: number) => void): void;
}
