import { isatty } from "../system/builtins.ts";
import { haveOneReader, STDERR, STDOUT } from "./descriptor.ts";
import { Outlet, type OutletEvents, outlets } from "./outlet.ts";

// File descriptors are used directly: loading `process.stdout` would triple a call's time on Bun.

const DESCRIPTORS = { stdin: 0, stdout: STDOUT, stderr: STDERR };
/** In bytes. With more than this unwritten, a producer of results waits. */
const HIGH_WATER_MARK = 256 * 1024;

export type StreamName = keyof typeof DESCRIPTORS;

export function isTerminal(stream: StreamName): boolean {
  return isatty(DESCRIPTORS[stream]);
}

/** The handlers for a failed write and for dropped log lines. `cli/app/exit.ts` fills them in. */
export const outputEvents: OutletEvents = { failed() {} };

export const stdout = new Outlet("stdout", STDOUT, outputEvents);
let stderr: Outlet | undefined;

/** With one reader for both, as after `2>&1`, one queue keeps the lines whole and in order. */
export function stderrOutlet(): Outlet {
  stderr ??= haveOneReader(STDOUT, STDERR) ? stdout : new Outlet("stderr", STDERR, outputEvents);
  return stderr;
}

/** Queues a result for stdout. It is written before a normal exit. A caller that prints many should await `roomIn`. */
export function print(data: string | Uint8Array): void {
  stdout.write(data);
}

/** Writes to stderr, after flushing stdout to keep the order. A `log` line is dropped if too many are unread. */
export function printToStderr(text: string, kind: "message" | "log" = "message"): void {
  stdout.flush();
  const outlet = stderrOutlet();
  outlet[kind](text);
  outlet.flush();
}

/** Each of these wakes a producer that waits for a reader. */
const waiters = new Set<() => void>();
let phase: "running" | "winding down" | "exiting" = "running";

/**
 * Producers stop waiting for readers when the command winds down, so that it can finish. When it is exiting, they
 * never resume.
 */
export function enterPhase(next: "winding down" | "exiting"): void {
  if (phase !== "exiting") phase = next;
  for (const release of waiters) release();
}

/** Returns a promise while more than `limit` bytes are unwritten. The producer should wait for it. */
export function roomIn(outlet: Outlet, limit = HIGH_WATER_MARK): Promise<void> | undefined {
  if (outlet.unwritten > limit) outlet.flush();
  if (phase === "exiting") return new Promise(() => {});
  if (phase === "winding down" || outlet.unwritten <= limit) return undefined;
  return new Promise((resolve) => {
    const release = () => {
      waiters.delete(release);
      if (phase !== "exiting") resolve();
    };
    waiters.add(release);
    void outlet.emptied().then(release);
  });
}

/** Resolves when all that was printed has been written. */
export async function printed(): Promise<void> {
  await roomIn(stdout, 0);
}

/** Makes every write block from now on. Ink's writes block too, and ours must stay in order with them. */
export function writeInStep(): void {
  stderrOutlet();
  for (const outlet of outlets) {
    outlet.blocks = true;
    outlet.flush();
  }
}
