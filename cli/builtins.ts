import { createRequire } from "node:module";

// Loading `node:fs` is a sixth of a call's time on Bun, and most calls touch no file. `node:tty` loads it too.

const load = (name: string) => createRequire(import.meta.url)(name);

let loadedFileSystem: typeof import("node:fs") | undefined;

/** `node:fs`, for the files that every command loads. Others import it as usual. */
export function fileSystem(): typeof import("node:fs") {
  loadedFileSystem ??= load("node:fs") as typeof import("node:fs");
  return loadedFileSystem;
}

/** Bun's own test for a terminal, which its `node:tty` wraps. */
interface WithTerminalBinding {
  binding(name: "tty_wrap"): { isTTY(descriptor: number): boolean };
}

export function isatty(descriptor: number): boolean {
  if (typeof Bun === "undefined") return load("node:tty").isatty(descriptor);
  return (process as unknown as WithTerminalBinding).binding("tty_wrap").isTTY(descriptor);
}
