import { deno } from "./deno.ts";

// Loading `node:fs` is a sixth of a call's time on Bun and Deno, and most calls touch no file. `node:tty` loads it too.

const STDOUT = 1;
const LINE_FEED = 0x0a;
/** A pipe takes this much whole or not at all. */
const SHORT_WRITE = 512;

/** `node:fs`, for the files that every command loads. Others import it as usual. */
export function fileSystem(): typeof import("node:fs") {
  return process.getBuiltinModule("node:fs");
}

/** As `fs.writeSync`. On Deno, short lines go to stdout without it: other output could stick in that stream's buffer. */
export function writeSome(descriptor: number, bytes: Uint8Array, offset: number): number {
  const isShortLine = offset === 0 && bytes.length <= SHORT_WRITE && bytes.at(-1) === LINE_FEED;
  try {
    if (deno && descriptor === STDOUT && isShortLine) return deno.stdout.writeSync(bytes);
  } catch {
    // Nothing was written, and `node:fs` reports the failure with the usual code.
  }
  return fileSystem().writeSync(descriptor, bytes, offset);
}

/** Bun's own test for a terminal, which its `node:tty` wraps. */
interface WithTerminalBinding {
  binding(name: "tty_wrap"): { isTTY(descriptor: number): boolean };
}

export function isatty(descriptor: number): boolean {
  if (deno) return [deno.stdin, deno.stdout, deno.stderr][descriptor].isTerminal();
  if (typeof Bun === "undefined") return process.getBuiltinModule("node:tty").isatty(descriptor);
  return (process as unknown as WithTerminalBinding).binding("tty_wrap").isTTY(descriptor);
}
