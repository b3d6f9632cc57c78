import { deno } from "./deno.ts";

// Loading `node:fs` is a sixth of a call's time on Bun and Deno, and most calls touch no file. `node:tty` loads it too.

/** `node:fs`, for the files that every command loads. Others import it as usual. */
export function fileSystem(): typeof import("node:fs") {
  return process.getBuiltinModule("node:fs");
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

export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
