import type { Client } from "../../lib/mod.ts";
import type { SchemaOptions } from "../../lib/origins/origins.ts";
import { note } from "../output/messages.ts";
import { settingsFor } from "./settings.ts";
import { addressParts, type RpcTarget } from "./target.ts";

/** A `client` must have no schema yet. */
export function schemaOptions(target: RpcTarget, client: Client | undefined): SchemaOptions {
  const { address, method, name = method ?? "", explores, isQuiet } = target;
  // A plugin serves every type under one name, so neither it nor a method's name can tell them apart.
  if (addressParts(address)?.plugin) return { env: process.env };
  const mayAsk = address !== undefined && settingsFor(target).probe !== false;
  return {
    env: process.env,
    only: method,
    server: mayAsk ? client : undefined,
    confirmAll: explores,
    serviceNames: [name, name.replace(/\.[^.]*$/, "")].filter(Boolean),
    // The notes say what is missing from the list of methods, which does not matter to a call.
    onNote: explores && !isQuiet ? note : undefined,
  };
}
