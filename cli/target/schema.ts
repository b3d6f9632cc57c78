import type { Client, MethodInfo } from "../../lib/mod.ts";
import { readSchema } from "../../lib/origins/read-schema.ts";
import { note } from "../output/messages.ts";
import { schemaOptions } from "./schema-options.ts";
import { settingsFor } from "./settings.ts";
import type { RpcTarget } from "./target.ts";
import { addressParts } from "./target.ts";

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

let lastChoice: string | undefined;

/** A REPL reads its schema again and again, and the same assumption is said only once. */
function noteChoice(message: string): void {
  if (message !== lastChoice) note(message);
  lastChoice = message;
}

async function asServed(methods: MethodInfo[], target: RpcTarget): Promise<MethodInfo[]> {
  if (!addressParts(target.address)?.plugin) return methods;
  const { asPluginMethods } = await import("../../lib/plugin/methods.ts");
  const { dispense } = settingsFor(target);
  const onNote = target.isQuiet ? undefined : noteChoice;
  return asPluginMethods(methods, { dispense, method: target.method, onNote });
}

/** The methods of the server's executable, joined with those of named files. Fails with why it cannot be read. */
export async function reflectSchema(
  target: RpcTarget,
  client: Client | undefined,
  fromFiles?: MethodInfo[],
): Promise<MethodInfo[]> {
  const { reflectedMethods } = await import("./reflection.ts");
  return asServed(await reflectedMethods(target, client, fromFiles), target);
}

/**
 * A command's schema, if it has one. With a `client`, the server is asked what an executable leaves open.
 * Only under `--reflect` is it an error that the server's executable cannot be read.
 */
export async function readTargetSchema(
  target: RpcTarget,
  client?: Client,
): Promise<MethodInfo[] | undefined> {
  const { go, reflect } = settingsFor(target);
  const fromFiles = go && (await readSchema(go, schemaOptions(target, client)));
  if (!readsExecutable(target)) return fromFiles && asServed(fromFiles, target);
  const reflected = reflectSchema(target, client, fromFiles);
  return reflect ? reflected : reflected.catch(() => undefined);
}

/** Finds a client's schema, and gives it to that client. */
export async function loadSchema(client: Client, target: RpcTarget): Promise<MethodInfo[] | undefined> {
  if (!settingsFor(target).go && !readsExecutable(target)) return undefined;
  // The server is asked for the truth, so an older schema must not answer in its place.
  client.useSchema(undefined);
  const schema = await readTargetSchema(target, client);
  client.useSchema(schema);
  return schema;
}

/** Adds what the server's executable says to the error of a call that was made without it. */
export async function explainByExecutable(error: unknown, target: RpcTarget): Promise<unknown> {
  const { go, reflect } = settingsFor(target);
  const { method, address } = target;
  if (go || reflect === false || readsExecutable(target) || !method || addressParts(address)?.plugin)
    return error;
  return (await import("./reflection.ts")).withExecutableHint(error, target, method);
}
