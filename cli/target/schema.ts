import type { Client, MethodInfo } from "../../lib/mod.ts";
import { readSchema } from "../../lib/origins/read-schema.ts";
import { asServed } from "./plugin-schema.ts";
import { schemaOptions } from "./schema-options.ts";
import { settingsFor } from "./settings.ts";
import { addressParts, type RpcTarget } from "./target.ts";

// How a command gets its schema: from the paths of --go, from the server's own executable, or from both.

/** Whether the server's executable is to be read. With `--go` it is read only if `--reflect` is given too. */
export function readsExecutable(target: RpcTarget): boolean {
  const { go, reflect } = settingsFor(target);
  if (reflect !== undefined) return reflect;
  if (go || target.address === undefined) return false;
  const parts = addressParts(target.address);
  const launchesPlugin = parts?.plugin && parts.network === "stdio";
  return Boolean(target.explores || launchesPlugin);
}

/**
 * A command's schema, if it has one. With a `client`, the server is asked what an executable leaves open.
 * Only under `--reflect` is it an error that the server's executable cannot be read.
 */
export async function findSchema(target: RpcTarget, client?: Client): Promise<MethodInfo[] | undefined> {
  const { go, reflect } = settingsFor(target);
  const fromFiles = go && (await readSchema(go, schemaOptions(target, client)));
  if (!readsExecutable(target)) return fromFiles && asServed(fromFiles, target);
  const reflected = (await import("./reflection.ts")).reflectSchema(target, client, fromFiles);
  return reflect ? reflected : reflected.catch(() => undefined);
}

/** Finds a client's schema, and gives it to that client. */
export async function loadSchema(client: Client, target: RpcTarget): Promise<MethodInfo[] | undefined> {
  if (!settingsFor(target).go && !readsExecutable(target)) return undefined;
  // The server is asked for the truth, so an older schema must not answer in its place.
  client.useSchema(undefined);
  const schema = await findSchema(target, client);
  client.useSchema(schema);
  return schema;
}

/** Adds what the server's executable says to the error of a call that was made without it. */
export async function explainByExecutable(error: unknown, target: RpcTarget): Promise<unknown> {
  const { go, reflect } = settingsFor(target);
  const { method, address } = target;
  if (go || reflect === false || readsExecutable(target) || !method || addressParts(address)?.plugin)
    return error;
  return (await import("./reflection.ts")).improveHint(error, target, method);
}
