import { isatty } from "../system/builtins.ts";
import { haveOneReader, STDERR, STDOUT } from "./descriptor.ts";
import { WriteQueue, type WriteQueueEvents, writeQueues } from "./write-queue.ts";

// File descriptors are used directly: loading `process.stdout` would triple a call's time on Bun.

const DESCRIPTORS = { stdin: 0, stdout: STDOUT, stderr: STDERR };
/** In bytes. With more than this unwritten, a producer of results waits. */
const HIGH_WATER_MARK = 256 * 1024;

export type StreamName = keyof typeof DESCRIPTORS;

export function isTerminal(stream: StreamName): boolean {
  return isatty(DESCRIPTORS[stream]);
}

/** The handlers for a failed write and for dropped log lines. `cli/app/exit.ts` fills them in. */
export const outputEvents: WriteQueueEvents = { failed() {} };

export const stdout = new WriteQueue("stdout", STDOUT, outputEvents);
let stderr: WriteQueue | undefined;

/** With one reader for both, as after `2>&1`, one queue keeps the lines whole and in order. */
export function stderrQueue(): WriteQueue {
  stderr ??= haveOneReader(STDOUT, STDERR) ? stdout : new WriteQueue("stderr", STDERR, outputEvents);
  return stderr;
}

/** Queues a result for stdout. It is written before a normal exit. A caller that prints many should await `waitForRoom`. */
export function print(data: string | Uint8Array): void {
  stdout.write(data);
}

/** Writes to stderr, after flushing stdout to keep the order. A `log` line is dropped if too many are unread. */
export function printToStderr(text: string, kind: "message" | "log" = "message"): void {
  stdout.flush();
  const queue = stderrQueue();
  queue[kind](text);
  queue.flush();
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
export function waitForRoom(queue: WriteQueue, limit = HIGH_WATER_MARK): Promise<void> | undefined {
  if (queue.unwritten > limit) queue.flush();
  if (phase === "exiting") return new Promise(() => {});
  if (phase === "winding down" || queue.unwritten <= limit) return undefined;
  return new Promise((resolve) => {
    const release = () => {
      waiters.delete(release);
      if (phase !== "exiting") resolve();
    };
    waiters.add(release);
    void queue.emptied().then(release);
  });
}

/** Resolves when all that was printed has been written. */
export async function stdoutDrained(): Promise<void> {
  await waitForRoom(stdout, 0);
}

/** Makes every write block from now on. Ink's writes block too, and ours must stay in order with them. */
export function makeWritesBlock(): void {
  stderrQueue();
  for (const queue of writeQueues) {
    queue.blocks = true;
    queue.flush();
  }
}
