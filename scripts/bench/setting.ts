import { execFileSync } from "node:child_process";
import type { Figure } from "./measure.ts";

/** What a piece of work is measured with. */
export interface Setting {
  /** The words that start our command. */
  rpc: string[];
  /** The words that run a script, unless the command is an executable. */
  interpreter: string[] | undefined;
  goAddress: string;
  /** A folder that lasts for the whole run. */
  scratch: string;
  /** Time on the clock, or processor time if that was asked for. */
  time: Figure;
  /** How many rounds to run, given the number that a full run takes. */
  rounds(full: number): number;
  /** How large to make a costly input, given its size in a full run. */
  size(full: number): number;
}

export const MULTIPLY = ["Arith.Multiply", '{"A":7,"B":8}'];

export function baseline(address: string, ...words: (string | number)[]): string[] {
  return ["test/peers/.bin/baseline", address, ...words.map(String)];
}

export function expectSameOutput(ourFile: string, goFile: string): void {
  try {
    execFileSync("cmp", [ourFile, goFile], { stdio: ["ignore", process.stderr, "inherit"] });
  } catch {
    throw new Error("our output differs from Go's");
  }
}
