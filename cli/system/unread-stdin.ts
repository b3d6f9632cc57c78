import { fstatSync, readSync } from "node:fs";
import { deno } from "./deno.ts";

const STDIN = 0;
/** Linux's request for the number of bytes that wait in a pipe or socket. */
const FIONREAD = 0x541b;
const POLLHUP = 0x10;
const C_LIBRARY = "libc.so.6";

interface SystemCalls {
  ioctl(descriptor: number, request: number, result: Int32Array): number;
  poll(descriptors: Int16Array, count: number, timeout: number): number;
}

/** No module of any runtime can look into a pipe without reading it. Bun and Deno can ask the C library. */
function openSystemCalls(): SystemCalls | undefined {
  if (process.platform !== "linux") return undefined;
  if (deno?.permissions.querySync({ name: "ffi" }).state === "granted") {
    return deno.dlopen<SystemCalls>(C_LIBRARY, {
      ioctl: { parameters: ["i32", "u32", "buffer"], result: "i32" },
      poll: { parameters: ["buffer", "u32", "i32"], result: "i32" },
    }).symbols;
  }
  if (typeof Bun === "undefined") return undefined;
  const { dlopen } = process.getBuiltinModule("bun:ffi") as typeof import("bun:ffi");
  return dlopen(C_LIBRARY, {
    ioctl: { args: ["i32", "u32", "ptr"], returns: "i32" },
    poll: { args: ["ptr", "u32", "i32"], returns: "i32" },
  }).symbols;
}

/** Undefined if this runtime or system cannot tell. */
function lookIntoPipe(): { hasBytes: boolean; hasWriter: boolean } | undefined {
  try {
    const calls = openSystemCalls();
    const count = new Int32Array(1);
    if (calls?.ioctl(STDIN, FIONREAD, count) !== 0) return undefined;
    // A pollfd: two halves of the descriptor, the events that are wanted, and those that have happened.
    const request = new Int16Array(4);
    calls.poll(request, 1, 0);
    return { hasBytes: count[0] > 0, hasWriter: (request[3] & POLLHUP) === 0 };
  } catch {
    return undefined;
  }
}

function fileStartsWithJson(): boolean {
  const start = Buffer.alloc(256);
  // Reading at a position leaves the file's own offset where it is.
  const size = readSync(STDIN, start, 0, start.length, 0);
  return /^[\s\0\xef\xbb\xbf\xfe\xff]*[{["]/.test(start.toString("latin1", 0, size));
}

/**
 * Whether stdin seems meant as the argument. It neither waits nor reads, since a shell loop around us may need
 * that input.
 */
export function stdinHasInput(): boolean {
  try {
    const stdin = fstatSync(STDIN);
    if (stdin.isFile()) return fileStartsWithJson();
    if (!stdin.isFIFO() && !stdin.isSocket()) return false;
    const pipe = lookIntoPipe();
    // A pipeline's first command may be slow. An idle socket is only how many programs start their children.
    return stdin.isFIFO() ? !pipe || pipe.hasBytes || pipe.hasWriter : pipe?.hasBytes === true;
  } catch {
    return false;
  }
}
