import { existsSync } from "node:fs";
import { didYouMean, type MethodInfo } from "../../../lib/mod.ts";
import { outlineOf } from "../../../lib/protocol/table/protocols.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { collect } from "../../input/flags.ts";
import { EXIT, usageError } from "../../output/exit-code.ts";
import { chooseMethods } from "../../output/methods.ts";
import { print } from "../../output/streams.ts";
import { withClient } from "../../target/connect.ts";
import { type ConnectionFlags, defineConnectionFlags } from "../../target/connection-flags.ts";
import { findSchema } from "../../target/schema.ts";
import { settingsFor } from "../../target/settings.ts";
import { addressParts, outlineAt, type RpcTarget, takeAddress } from "../../target/target.ts";
import { schemaFile, typeScriptFile } from "./kinds.ts";
import { checkGenerated, writeGenerated } from "./output-file.ts";

interface Flags extends ConnectionFlags {
  out?: string;
  check?: boolean;
  protocol?: string[];
  bigint?: boolean;
}

const KINDS = ["ts", "schema"];
const USAGE = "ts|schema [ADDRESS] [SERVICE...]";
const EXAMPLES = `
Examples:
  rpc gen ts --go ./server --out api.ts            a typed client, from source or an executable
  rpc gen ts :1234 --out api.ts                    from the server that listens there
  rpc gen ts --go ./server --out api.ts --check    in CI
  rpc gen schema --go ./server --out api.json      a file for --schema`;

export function define(command: CommandLine): void {
  command
    .usage(USAGE)
    .flag("--out <file>", "write this file (default: stdout)")
    .flag("--check", "write nothing, and exit with 5 if the file is out of date")
    .flag(
      "--protocol <name>",
      "ts: declare types that encode themselves for this protocol; repeatable (default: the address's, or all)",
      collect,
    )
    .flag("--no-bigint", "ts: declare 64-bit integers as numbers; one past 2^53 is then an error")
    .addHelpText("after", EXAMPLES);
  defineConnectionFlags(command);
}

/** The table's own error lists schemes such as `tcp` too, which are not protocols. */
function checkProtocolName(name: string): void {
  try {
    outlineOf(name);
  } catch {
    throw usageError(
      `--protocol ${JSON.stringify(name)} names no protocol`,
      "write it as an address starts, such as jsonrpc, msgpack or rpcx; for a bare host:port, write gob",
    );
  }
}

function checkUsage(kind: string | undefined, { out, check, protocol, bigint }: Flags): void {
  if (kind === undefined || !KINDS.includes(kind)) {
    const usage = "write rpc gen ts for a TypeScript module, or rpc gen schema for a schema file";
    throw usageError("say first what to generate", didYouMean(kind ?? "", KINDS) ?? usage);
  }
  if (out === "") throw usageError("--out needs a file's name");
  if (kind === "ts" && out && /\.[cm]?js$|\.d\.[cm]?ts$/.test(out))
    throw usageError(
      `${out} cannot hold the module, which is TypeScript with code in it`,
      "write --out api.ts",
    );
  if (check && (out === undefined || out === "-"))
    throw usageError("--check needs the file to check", "add --out FILE");
  if (kind === "schema" && (protocol || bigint === false))
    throw usageError(`${protocol ? "--protocol" : "--no-bigint"} is for rpc gen ts`);
  for (const name of protocol ?? []) checkProtocolName(name);
}

/** With no source of types the demo would be listed, and the path taken for a service that it lacks. */
function checkNoPath(services: string[], target: RpcTarget): void {
  if (target.address !== undefined || settingsFor(target).go) return;
  const path = services.find((word) => /[./]/.test(word) && existsSync(word));
  if (path) throw usageError(`${path} is a path, not an address or a service`, `write --go ${path}`);
}

/** Files come first, then the server's executable, and then its own list, which knows least. */
async function methodsAt(server: RpcTarget): Promise<MethodInfo[] | undefined> {
  const target = { ...server, explores: true };
  if (target.address === undefined && (settingsFor(target).go || settingsFor(target).reflect))
    return findSchema(target);
  // Asking a plugin would dispense an object, which has effects.
  const ofPlugin = addressParts(target.address)?.plugin && (await findSchema(target));
  return ofPlugin || withClient(target, (client) => client.list());
}

export async function run([kind, ...words]: string[], flags: Flags): Promise<number> {
  checkUsage(kind, flags);
  const [target, services] = takeAddress(words, flags);
  checkNoPath(services, target);
  const all = chooseMethods(await methodsAt(target), undefined);
  const chosen = new Set(services.flatMap((service) => chooseMethods(all, service)));
  const methods = services.length === 0 ? all : all.filter((method) => chosen.has(method));
  const protocols =
    flags.protocol ?? (target.address === undefined ? undefined : [outlineAt(target.address).name]);
  const generated =
    kind === "ts" ? await typeScriptFile(methods, { protocols, bigint: flags.bigint }) : schemaFile(methods);
  if (flags.out === undefined || flags.out === "-") print(generated.text);
  else if (flags.check) checkGenerated(flags.out, generated);
  else writeGenerated(flags.out, generated);
  return EXIT.ok;
}
