import { HIGHEST_MAX_DEPTH, nesting } from "../../lib/internal.ts";

/** In KiB. Node uses under a MiB of its thread's 8 unless it is told otherwise. */
const NODE_STACK_SIZE = 7000;

export function parseDepth(text: string): number {
  if (!/^[1-9]\d*$/.test(text) || Number(text) > HIGHEST_MAX_DEPTH)
    throw new Error(`Write a whole number, from 1 to ${HIGHEST_MAX_DEPTH}.`);
  return Number(text);
}

export async function allowDepth(levels: number): Promise<void> {
  nesting.limit = levels;
  const isNode = !process.versions.bun && !process.versions.deno;
  if (isNode && process.platform !== "win32")
    (await import("node:v8")).setFlagsFromString(`--stack-size=${NODE_STACK_SIZE}`);
}
