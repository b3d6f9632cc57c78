import { toRpcError } from "../../base/error.ts";
import type { MethodInfo } from "../method-info.ts";

export interface SourceOptions {
  /** Says where Go keeps imported packages, as `process.env` does. Without it, the usual places are tried. */
  env?: Record<string, string | undefined>;
  /** Read the types of this method alone, which spares the imports of the others. They keep their names. */
  only?: string;
}

/**
 * Reads the net/rpc and rpcx methods in Go files and folders, with their types, tags and doc comments.
 * Fails with an input error if a path cannot be read, is not Go, or holds no such method.
 *
 * @example await dial(":1234", { schema: await readGoSource(["./server"]) })
 */
export function readGoSource(paths: string[]): Promise<MethodInfo[]>;
// The overloads are separate so that the function can be given to `map`, which passes an index.
export function readGoSource(paths: string[], options?: SourceOptions): Promise<MethodInfo[]>;
export async function readGoSource(paths: string[], options: SourceOptions = {}): Promise<MethodInfo[]> {
  try {
    return await (await import("./read.ts")).readServices(paths, options);
  } catch (error) {
    throw toRpcError(error, "input");
  }
}
