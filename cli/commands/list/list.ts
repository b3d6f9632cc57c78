import { amend } from "../../../lib/base/error.ts";
import { type Client, type MethodInfo, RpcError } from "../../../lib/mod.ts";
import { isRegistryAddress } from "../../../lib/transport/registry-scheme.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { schemaPaths } from "../../input/flags.ts";
import { expectAtMost } from "../../input/stray-words.ts";
import { EXIT } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { chooseMethods, formatMethodList, methodFields, NO_LIST } from "../../output/methods.ts";
import { formatResult } from "../../output/result.ts";
import { print } from "../../output/streams.ts";
import { paintFor } from "../../output/style.ts";
import { withClient } from "../../target/connect.ts";
import { type ConnectionFlags, defineConnectionFlags } from "../../target/connection-flags.ts";
import { reflectSchema } from "../../target/reflection.ts";
import { findSchema, readsExecutable } from "../../target/schema.ts";
import { settingsFor } from "../../target/settings.ts";
import { addressParts, type RpcTarget, takeAddress } from "../../target/target.ts";

const USAGE = "[ADDRESS] [SERVICE]";
const EXAMPLES = `
Examples:
  rpc list :1234                     from the executable that listens there
  rpc list http://example.com:1234   from the server's /debug/rpc page
  rpc list --go ./server Arith       from Go source or an executable, with no server`;

const WITHOUT_LIST =
  "a debug page elsewhere takes --debug-path PATH; on gob, rpc describe METHOD and rpc call work without a list";

export function define(command: CommandLine): void {
  command.usage(USAGE).flag("--json", "print JSON").addHelpText("after", EXAMPLES);
  defineConnectionFlags(command);
}

/** For a server that has no list of its own. */
async function listByReflection(target: RpcTarget, client: Client): Promise<MethodInfo[]> {
  try {
    return await reflectSchema(target, client);
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
    const hint = [error.hint ?? "give its Go source with --go PATH", WITHOUT_LIST].join("; ");
    throw amend(error, { hint }, `${NO_LIST}, and ${error.message}`);
  }
}

async function listMethods(target: RpcTarget): Promise<MethodInfo[] | undefined> {
  const { go, reflect } = settingsFor(target);
  if (go && !reflect && target.address === undefined) return findSchema(target);
  if (go || reflect) return withClient(target, (client) => client.list());
  // Asking a plugin would dispense an object, which has effects.
  const ofPlugin = addressParts(target.address)?.plugin && (await findSchema(target));
  if (ofPlugin) return ofPlugin;
  // A server's own list comes first, since it has the number of calls too.
  return withClient({ ...target, explores: false }, async (client) => {
    const listed = await client.list();
    return listed ?? (readsExecutable(target) ? listByReflection(target, client) : undefined);
  });
}

export async function run(given: string[], flags: ConnectionFlags & { json?: boolean }): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  expectAtMost(1, words, `list ${USAGE}`);
  if (isRegistryAddress(target.address) && !schemaPaths(flags))
    return (await import("./list-cluster.ts")).listServers(target, words[0], flags.json);
  const listed = await listMethods({ ...target, explores: true, name: words[0] });
  const methods = chooseMethods(listed, words[0]);
  if (flags.json) print(await formatResult(methods.map(methodFields), {}));
  else if (methods.length === 0) note("the server has no methods");
  else print(`${formatMethodList(methods, paintFor("stdout"))}\n`);
  return EXIT.ok;
}
