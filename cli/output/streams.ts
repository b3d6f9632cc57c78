import { fileSystem, isatty, writeSome } from "../builtins.ts";

// File descriptors are used directly: loading `process.stdout` would triple a call's time on Bun.

const DESCRIPTORS = { stdin: 0, stdout: 1, stderr: 2 };
const FULL_PIPE_PAUSE_MS = 2;
/** Even at three bytes a character, a pipe takes this much whole or not at all. */
const SHORT_OUTPUT = 1024;

export type StreamName = keyof typeof DESCRIPTORS;

export function isTerminal(stream: StreamName): boolean {
  return isatty(DESCRIPTORS[stream]);
}

/** Returns if the write should be tried again. A reader that has left ends the command quietly. */
function handleWriteError(error: unknown): void {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === "EAGAIN") return;
  if (code === "EPIPE" || code === "ECONNRESET") process.exit();
  throw new Error(`cannot write the output: ${message}`);
}

function writeAll(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSome(descriptor, bytes, done);
    } catch (error) {
      if (descriptor === DESCRIPTORS.stderr && (error as NodeJS.ErrnoException).code !== "EAGAIN") return;
      handleWriteError(error);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_PAUSE_MS);
    }
  }
}

/** Writes to stdout, all of it, before returning. */
export function print(data: string | Uint8Array): void {
  writeAll(DESCRIPTORS.stdout, data);
}

/** As `print`, for a command's one result. On Bun a short one is written without loading `node:fs`. */
export async function printResult(data: string | Uint8Array): Promise<void> {
  if (typeof Bun === "undefined" || data.length > SHORT_OUTPUT) return print(data);
  try {
    // By its number: through `Bun.stdout`, a write to a file starts two threads.
    await Bun.write(DESCRIPTORS.stdout as unknown as string, data);
  } catch (error) {
    handleWriteError(error);
    print(data);
  }
}

export function printToStderr(text: string): void {
  writeAll(DESCRIPTORS.stderr, text);
}

/** As `print`, but calls in flight go on while a slow reader holds the output up. */
export async function printInBackground(data: string | Uint8Array): Promise<void> {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += await new Promise<number>((resolve, reject) => {
        fileSystem().write(DESCRIPTORS.stdout, bytes, done, bytes.length - done, null, (error, size) =>
          error ? reject(error) : resolve(size),
        );
      });
    } catch (error) {
      handleWriteError(error);
      await new Promise((resolve) => setTimeout(resolve, FULL_PIPE_PAUSE_MS));
    }
  }
}
