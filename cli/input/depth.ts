import { HIGHEST_MAX_DEPTH } from "../../lib/internal.ts";

/** In KiB. V8 uses under a MiB of its thread's 8 unless it is told otherwise at the start. */
const STACK_FLAG = "--stack-size=7000";

export function parseDepth(text: string): number {
  if (!/^[1-9]\d*$/.test(text) || Number(text) > HIGHEST_MAX_DEPTH)
    throw new Error(`Write a whole number, from 1 to ${HIGHEST_MAX_DEPTH}.`);
  return Number(text);
}

/** With `--max-depth` raised, the runtime's stack may run out first. */
export function stackHint(message: string): string | undefined {
  if (!message.includes("Maximum call stack size") || process.versions.bun) return undefined;
  const command = process.versions.deno ? `deno run -A --v8-flags=${STACK_FLAG}` : `node ${STACK_FLAG}`;
  return `a value this deep needs a larger stack: start rpc as ${command} ${process.argv[1]}`;
}
