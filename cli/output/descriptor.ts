import { fileSystem, isatty, sleepSync } from "../system/builtins.ts";
import { type DenoWriter, deno } from "../system/deno.ts";

// No runtime has a way to write that never blocks on pipes, sockets and terminals alike, so each gets what works on it.
// The descriptor's own mode is left as it is where that can be helped, since other programs share it.

/** A write for a thread to make. */
export interface ThreadWrite {
  size: number;
  start(): Promise<number>;
}

/** Takes some of the bytes without blocking, and tells how many. It may fail with EAGAIN, having taken none. */
export type WriteSome = (bytes: Uint8Array) => number | ThreadWrite;

export const STDOUT = 1;
export const STDERR = 2;
const LINE_FEED = 0x0a;
/** A pipe takes this much whole or not at all. Deno does not tell how much of a write that failed had been taken. */
const ATOMIC_SIZE = 4096;
/** Deno's stdout keeps an unfinished line that is shorter than this, even if it then fails. */
const DENO_LINE_BUFFER = 1024;
/** A thread reports progress only when it has written all that it was given, so it gets small pieces. */
const THREAD_PIECE = 64 * 1024;
const RETRY_MS = 2;

export const isFullError = (error: unknown) => (error as NodeJS.ErrnoException).code === "EAGAIN";

/** Whether a reader can hold up a write, which it cannot on a file. */
function hasReader(descriptor: number): boolean {
  try {
    const stats = fileSystem().fstatSync(descriptor);
    return stats.isFIFO() || stats.isSocket() || (descriptor <= STDERR && isatty(descriptor));
  } catch {
    // It is closed, which the write will report.
    return false;
  }
}

export function haveOneReader(first: number, second: number): boolean {
  if (!hasReader(first) || !hasReader(second)) return false;
  const [a, b] = [first, second].map((descriptor) => fileSystem().fstatSync(descriptor));
  // Windows gives its pipes no numbers.
  return a.ino !== 0 && a.ino === b.ino && a.dev === b.dev;
}

/** Linux can open a pipe or a terminal a second time, in a mode of its own. */
function reopened(descriptor: number): WriteSome | undefined {
  const { constants, openSync, writeSync } = fileSystem();
  try {
    const mode = constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY;
    const own = openSync(`/proc/self/fd/${descriptor}`, mode);
    return (bytes) => writeSync(own, bytes);
  } catch {
    return undefined;
  }
}

/** Node cannot exit while one of its threads is stuck in a write, so there the mode is changed for a moment. */
function brieflyUnblocked(descriptor: number): WriteSome {
  const stream = descriptor === STDOUT ? process.stdout : process.stderr;
  const { _handle: handle } = stream as { _handle?: { setBlocking?(blocks: boolean): void } };
  return (bytes) => {
    handle?.setBlocking?.(false);
    try {
      return fileSystem().writeSync(descriptor, bytes);
    } finally {
      handle?.setBlocking?.(true);
    }
  };
}

function onThread(descriptor: number): WriteSome {
  return (bytes) => {
    const size = Math.min(bytes.length, THREAD_PIECE);
    const start = () =>
      new Promise<number>((resolve, reject) => {
        fileSystem().write(descriptor, bytes, 0, size, null, (error, count) =>
          error ? reject(error) : resolve(count),
        );
      });
    return { size, start };
  };
}

/** Deno's `fs.write` blocks, but its own streams have threads. */
function onDenoThread(writer: DenoWriter, buffersLines: boolean): WriteSome {
  let kept = 0;
  return (bytes) => {
    const head = bytes.subarray(0, kept > 0 ? 0 : ATOMIC_SIZE);
    const piece = head.subarray(0, head.lastIndexOf(LINE_FEED) + 1 || head.length);
    const staysInBuffer = buffersLines && piece.length < DENO_LINE_BUFFER && piece.at(-1) !== LINE_FEED;
    // If an earlier try has left its piece in the buffer, this one is empty and only flushes that.
    const size = kept || piece.length;
    const start = async () => {
      if (staysInBuffer) kept = size;
      const count = await writer.write(piece);
      kept = 0;
      return count || size;
    };
    return { size, start };
  };
}

/** `path` is that of a descriptor other than stdout and stderr. */
export function writerFor(descriptor: number, path?: string): WriteSome {
  if (!hasReader(descriptor)) return (bytes) => fileSystem().writeSync(descriptor, bytes);
  if (deno && path) return onDenoThread(deno.openSync(path, { write: true }), false);
  if (deno) return onDenoThread(descriptor === STDOUT ? deno.stdout : deno.stderr, descriptor === STDOUT);
  const isNodeStream = typeof Bun === "undefined" && !path;
  return reopened(descriptor) ?? (isNodeStream ? brieflyUnblocked(descriptor) : onThread(descriptor));
}

/** Writes all of it, however long the reader takes. */
export function writeBlocking(descriptor: number, bytes: Uint8Array): void {
  const most = deno && hasReader(descriptor) ? ATOMIC_SIZE : bytes.length;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += fileSystem().writeSync(descriptor, bytes, done, Math.min(most, bytes.length - done));
    } catch (error) {
      if (!isFullError(error)) throw error;
      sleepSync(RETRY_MS);
    }
  }
}

/** As `writeBlocking` to stdout, but a few short lines are written without loading `node:fs`. */
export async function writeLastLines(bytes: Uint8Array): Promise<void> {
  try {
    // By its number: through `Bun.stdout`, a write to a file starts two threads.
    if (typeof Bun !== "undefined") return void (await Bun.write(STDOUT as unknown as string, bytes));
    if (deno && bytes.at(-1) === LINE_FEED) return void deno.stdout.writeSync(bytes);
  } catch {
    // Nothing was written, and `node:fs` reports the failure with the usual code.
  }
  writeBlocking(STDOUT, bytes);
}
