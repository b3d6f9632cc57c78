import { fstatSync, openSync, read, statSync } from "node:fs";
import { fileError, readChunks } from "../input/text.ts";

const CHUNK_SIZE = 1024 * 1024;
const STDIN = 0;

function isRegularFile(path: string): boolean {
  try {
    return (path === "-" ? fstatSync(STDIN) : statSync(path)).isFile();
  } catch {
    return false;
  }
}

/**
 * As `readChunks`, but each chunk is valid only until the next is asked for. A new buffer for each would leave
 * hundreds of megabytes of garbage beside a large value.
 */
export async function* borrowChunks(path: string): AsyncGenerator<Uint8Array> {
  if (!isRegularFile(path)) return yield* readChunks(path);
  const buffer = Buffer.allocUnsafe(CHUNK_SIZE);
  const fill = (descriptor: number) =>
    new Promise<number>((resolve, reject) =>
      read(descriptor, buffer, 0, CHUNK_SIZE, null, (error, size) => (error ? reject(error) : resolve(size))),
    );
  try {
    // The command ends with its one file, which closes it.
    const descriptor = path === "-" ? STDIN : openSync(path, "r");
    for (let size = await fill(descriptor); size > 0; size = await fill(descriptor))
      yield buffer.subarray(0, size);
  } catch (error) {
    throw fileError(`read ${path === "-" ? "stdin" : path}`, error);
  }
}
