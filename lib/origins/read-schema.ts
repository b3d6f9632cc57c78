import { toRpcError } from "../base/error.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import type { SchemaOptions } from "./origins.ts";

/**
 * Reads methods and their types from Go executables, Go source, saved schemas and recordings, told apart by content.
 * The first of these that has a service decides its types, and source adds doc comments and constants. No file is run.
 * Fails with an input error if a path cannot be read or holds no method.
 *
 * @example await dial(":1234", { schema: await readSchema(["./bin/server"]) })
 */
export async function readSchema(paths: string[], options: SchemaOptions = {}): Promise<MethodInfo[]> {
  try {
    return await (await import("./origins.ts")).readFromOrigins(paths, options);
  } catch (error) {
    throw toRpcError(error, "input");
  }
}
