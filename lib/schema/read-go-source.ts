import { toRpcError } from "../error.ts";
import type { MethodInfo } from "./method-info.ts";

/**
 * Reads the net/rpc and rpcx methods in Go files and folders, with their types, tags and doc comments.
 * `env` may say where Go keeps imported packages, as `process.env` does; else the usual places are tried.
 * Fails with an input error if a path cannot be read, is not Go, or holds no such method.
 *
 * @example await dial(":1234", { schema: await readGoSource(["./server"]) })
 */
export async function readGoSource(
  paths: string[],
  env: Record<string, string | undefined> = {},
): Promise<MethodInfo[]> {
  try {
    return await (await import("./go-source/read.ts")).readServices(paths, env);
  } catch (error) {
    throw toRpcError(error, "input");
  }
}
