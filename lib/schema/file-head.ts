import { closeSync, openSync, readSync, statSync } from "node:fs";

const HEAD_SIZE = 4096;

/** The first bytes of a regular file. Anything else has none: reading a pipe would wait, and use it up. */
export function readHead(path: string): Uint8Array {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return new Uint8Array();
  const descriptor = openSync(path, "r");
  try {
    const head = new Uint8Array(HEAD_SIZE);
    return head.subarray(0, readSync(descriptor, head, 0, HEAD_SIZE, 0));
  } finally {
    closeSync(descriptor);
  }
}
