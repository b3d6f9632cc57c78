/** In KiB. V8 uses under a MiB of its thread's 8 unless it is told otherwise at the start. */
const STACK_FLAG = "--stack-size=7000";

/** With `--max-depth` raised, the runtime's stack may run out first. */
export function stackHint(message: string): string | undefined {
  if (!message.includes("Maximum call stack size") || process.versions.bun) return undefined;
  const command = process.versions.deno ? `deno run -A --v8-flags=${STACK_FLAG}` : `node ${STACK_FLAG}`;
  return `a value this deep needs a larger stack: start rpc as ${command} ${process.argv[1]}`;
}
