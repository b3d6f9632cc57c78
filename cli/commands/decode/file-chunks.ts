import { fstatSync, openSync, read, statSync } from "node:fs";
import { attempt } from "../../../lib/base/error.ts";
import { fileError, readChunks } from "../../input/files.ts";

const CHUNK_SIZE = 1024 * 1024;
const STDIN = 0;

/** Node cannot exit while a read of a pipe is waiting, and it collects a stream's chunks soon enough. Bun does not. */
function canReadDirectly(path: string): boolean {
  const stats = attempt(() => (path === "-" ? fstatSync(STDIN) : statSync(path)));
  if (!stats) return false;
  const isPipe = path === "-" && (stats.isFIFO() || stats.isSocket());
  return stats.isFile() || (isPipe && typeof Bun !== "undefined");
}

function fill(buffer: Buffer, descriptor: number): Promise<number> {
  return new Promise((resolve, reject) =>
    read(descriptor, buffer, 0, buffer.length, null, (error, size) =>
      error ? reject(error) : resolve(size),
    ),
  );
}

/**
 * As `readChunks`, but each chunk is valid only until the next is asked for. A new buffer for each would leave
 * hundreds of megabytes of garbage beside a large value.
 */
export async function* borrowChunks(path: string): AsyncGenerator<Uint8Array> {
  if (!canReadDirectly(path)) return yield* readChunks(path);
  const buffer = Buffer.allocUnsafe(CHUNK_SIZE);
  try {
    // The command ends with its one file, which closes it.
    const descriptor = path === "-" ? STDIN : openSync(path, "r");
    for (let size = await fill(buffer, descriptor); size > 0; size = await fill(buffer, descriptor))
      yield buffer.subarray(0, size);
  } catch (error) {
    // A pipe that was opened not to block can only be waited for as a stream.
    if ((error as NodeJS.ErrnoException).code === "EAGAIN") return yield* readChunks(path);
    throw fileError(`read ${path === "-" ? "stdin" : path}`, error);
  }
}
