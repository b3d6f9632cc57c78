import { amend } from "../../lib/base/error.ts";
import { type Client, type MethodInfo, RpcError } from "../../lib/mod.ts";
import { readAddress } from "../../lib/protocol/table/protocols.ts";
import type { Reflection } from "../../lib/schema/binary/reflect.ts";
import { isRegistryAddress } from "../../lib/transport/registry-scheme.ts";
import { hintOnMethod } from "../input/method.ts";
import { usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import { asServed } from "./plugin-schema.ts";
import { schemaOptions } from "./schema-options.ts";
import { settingsFor } from "./settings.ts";
import { outlineAt, type RpcTarget } from "./target.ts";

const GIVE_PATH = "give the server's executable or source with --go PATH";

/** These are kept by address, so that a REPL reads and announces an executable only once. */
const reflections = new Map<string | undefined, Reflection>();

/** Fails with an error that says why the executable cannot be read, and what to do. */
async function reflectOn(target: RpcTarget, client: Client | undefined): Promise<Reflection> {
  if (target.address === undefined)
    throw usageError("--reflect needs an address", "write host:port or :port");
  if (isRegistryAddress(target.address))
    throw usageError("the address is a registry's, not a server's", GIVE_PATH);
  const address = readAddress(target.address);
  const options = schemaOptions(target, client);
  const { reflect, reflectOnFile } = await import("../../lib/schema/binary/reflect.ts");
  const earlier = reflections.get(target.address);
  if (address.plugin && address.network === "stdio") return reflectOnFile(address.location, options, earlier);
  if (settingsFor(target).proxy) throw usageError("the server is behind a proxy", GIVE_PATH);
  if (address.network === "stdio") throw usageError("a command listens at no address", GIVE_PATH);
  if (outlineAt(target.address).arguments.positional)
    throw usageError(`an executable does not show the methods that it serves on ${address.protocol}`);
  return reflect(address, options, earlier);
}

/** The methods of the server's executable, joined with those of `--go`. It throws if the executable cannot be read. */
export async function reflectSchema(
  target: RpcTarget,
  client: Client | undefined,
  fromFiles?: MethodInfo[],
): Promise<MethodInfo[]> {
  const reflection = await reflectOn(target, client);
  const { origin, methods } = reflection;
  const isNew = reflection !== reflections.get(target.address);
  reflections.set(target.address, reflection);
  const isUnasked = settingsFor(target).reflect === undefined;
  if (isUnasked && target.explores && !target.isQuiet && isNew)
    note(`types are read from the executable ${origin}`);
  if (!fromFiles) return asServed(methods, target);
  const { combine } = await import("../../lib/origins/combine.ts");
  return asServed(combine(methods, fromFiles), target);
}

/** The names of the methods are kept by address, since a piped REPL may fail on every line. */
const hintedNames = new Map<string | undefined, string[] | undefined>();

async function namesForHints(target: RpcTarget): Promise<string[] | undefined> {
  if (hintedNames.has(target.address)) return hintedNames.get(target.address);
  const reflection = await reflectOn(target, undefined).catch(() => undefined);
  const names = reflection?.methods.map(({ name }) => name);
  hintedNames.set(target.address, names);
  return names;
}

/** The error, with a better hint if the executable has one. The server is asked nothing more. */
export async function improveHint(error: unknown, target: RpcTarget, method: string): Promise<unknown> {
  if (!(error instanceof RpcError)) return error;
  const isMissing = error.reason !== undefined && !error.hint;
  const lacksTypes = error.code === "input" && error.hint?.includes("--go");
  if (!isMissing && !lacksTypes) return error;
  const names = await namesForHints(target);
  if (!names) return error;
  const isListed = names.includes(method);
  if (isMissing && !isListed)
    return amend(error, { hint: hintOnMethod(method, names) ?? "rpc list shows the server's methods" });
  if (isMissing || !isListed) return error;
  return amend(error, { hint: `--reflect reads the types from the server's executable; or ${error.hint}` });
}
