import { inputError } from "../base/error.ts";

/** The size of `sun_path`, less its closing zero. */
export const MAX_SOCKET_PATH = process.platform === "linux" ? 107 : 103;
/** Bun on Linux reaches a socket in a deep folder through `/proc/self/fd/N/`, so there only its name must fit. */
const BUN_FD_PREFIX = "/proc/self/fd/1000/";

export function fitsSocketPath(path: string): boolean {
  return process.platform === "win32" || new TextEncoder().encode(path).length <= MAX_SOCKET_PATH;
}

/** Returns the path, or fails with an input error. Node would cut it in silence, and use another socket. */
export function checkSocketPath(path: string): string {
  const usesFdPrefix = typeof Bun !== "undefined" && process.platform === "linux";
  if (fitsSocketPath(path) || (usesFdPrefix && fitsSocketPath(path.replace(/^.*\//s, BUN_FD_PREFIX))))
    return path;
  throw inputError(
    `the socket's path ${path} is over the system's limit of ${MAX_SOCKET_PATH} bytes`,
    "use a shorter path, or a relative one from the socket's folder",
  );
}
