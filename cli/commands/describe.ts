import { ENCODING_JSON, JSON_DECODING } from "../../lib/dialect/dialect.ts";
import { Client, loopbackPair, type MethodInfo, RpcError, Server } from "../../lib/mod.ts";
import { loadProtocol } from "../../lib/protocol/table/protocols.ts";
import { jsonTemplateOf } from "../../lib/schema/apply/json-template.ts";
import type { CommandLine } from "../app/command-line.ts";
import { methodName } from "../input/method.ts";
import { EXIT, usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import { checkNoneMissing } from "../output/methods.ts";
import { formatResult } from "../output/result.ts";
import { print } from "../output/streams.ts";
import { paintFor } from "../output/style.ts";
import {
  findSymbol,
  formatSymbol,
  type SchemaSymbol,
  symbolFields,
  symbolIn,
  symbolTemplate,
} from "../output/symbol.ts";
import { withClient } from "../target/connect.ts";
import { type ConnectionFlags, defineConnectionFlags } from "../target/connection-flags.ts";
import { findSchema, readsExecutable } from "../target/schema.ts";
import { settingsFor, syntaxFor } from "../target/settings.ts";
import { addressParts, outlineAt, type RpcTarget, takeAddress } from "../target/target.ts";

interface Flags extends ConnectionFlags {
  json?: boolean;
  template?: boolean;
}

const EXAMPLES = `
A gob server cannot list a struct's fields. With no source and no executable to read, 20,000 real names
are tried; name any others as FIELD.

Examples:
  rpc describe :1234 Arith.Multiply
  rpc describe :1234 Geo.Route Stops.Altitude Vehicle
  rpc describe --go ./server Geo
  rpc describe --go ./server main.Stop
  rpc describe --go ./server Geo.Route --template > route.json`;

export function define(command: CommandLine): void {
  command
    .usage("[ADDRESS] METHOD|SERVICE|TYPE [FIELD...]")
    .flag("--template", "print a JSON argument to edit")
    .flag("--json", "print JSON")
    .addHelpText("after", EXAMPLES);
  defineConnectionFlags(command);
}

function symbolFromClient(client: Client, schema: MethodInfo[] | undefined, name: string, fields: string[]) {
  // A service or a type of the schema needs no server.
  const mayBeMethod = fields.length > 0 || schema?.some((method) => method.name === name);
  const known = schema && !mayBeMethod ? symbolIn(schema, name) : undefined;
  if (known) return known;
  return findSymbol(name, fields, {
    describe: () => client.describe(name, fields),
    list: () => client.list(),
  });
}

async function lookUpSymbol(target: RpcTarget, name: string, fields: string[]): Promise<SchemaSymbol> {
  const schema = target.address === undefined ? await findSchema(target) : undefined;
  if (!schema)
    return withClient({ ...target, explores: true, name }, async (client, options) =>
      symbolFromClient(client, options.schema, name, fields),
    );
  // With source and no address there is no server to fall back on, least of all the demo.
  const [near, far] = loopbackPair();
  void new Server().serveConnection(far);
  try {
    return await symbolFromClient(new Client(near, { schema }), schema, name, fields);
  } catch (error) {
    if (!(error instanceof RpcError) || error.code !== "remote") throw error;
    throw usageError(`the Go source has no method ${name}`, error.hint ?? "rpc list --go shows its methods");
  }
}

/** Whether the types are the executable's, which a plain call does not read, and the server cannot be probed for them. */
function callsGoUnchecked(target: RpcTarget, symbol: SchemaSymbol): boolean {
  const isUnasked =
    settingsFor(target).reflect === undefined && readsExecutable({ ...target, explores: true });
  const isFromExecutable = symbol.kind === "method" && symbol.description.source === "go";
  return isUnasked && isFromExecutable && !outlineAt(target.address).arguments.typed;
}

/** The template with the keys and forms that `encoding/json` reads, since it would drop a field under its Go name. */
async function asWritten(symbol: SchemaSymbol, target: RpcTarget): Promise<unknown> {
  const type = symbol.kind === "method" ? symbol.description.args : undefined;
  const { decoding } = await loadProtocol(addressParts(target.address)?.protocol);
  const { codec } = settingsFor(target);
  const decoders = (decoding ?? JSON_DECODING).decoders({ codec, type, isList: false });
  const isJson = decoders.every((decoder) => decoder === ENCODING_JSON);
  return type && type.kind !== "unknown" && isJson ? jsonTemplateOf(type) : symbolTemplate(symbol);
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, [method, ...fields]] = takeAddress(given, flags);
  if (!method) throw usageError("no method was given", "write rpc describe [ADDRESS] METHOD [FIELD...]");
  const symbol = await lookUpSymbol(target, methodName(method, syntaxFor(target)), fields);
  const isUnchecked = callsGoUnchecked(target, symbol);
  if (flags.template) {
    const template = isUnchecked ? await asWritten(symbol, target) : symbolTemplate(symbol);
    print(await formatResult(template, { output: flags.json ? undefined : "pretty" }));
  } else if (flags.json) print(await formatResult(symbolFields(symbol), {}));
  else print(`${formatSymbol(symbol, paintFor("stdout"))}\n`);
  if (isUnchecked) note("give rpc call --reflect to use these types: without it, a value is sent as written");
  if (symbol.kind !== "method") return EXIT.ok;
  const { description } = symbol;
  const isPartial = description.args?.kind === "struct" && description.args.partial;
  if (isPartial && fields.length === 0) {
    note("these fields were found by guessing; name others after the method, or use --go");
    note(
      "if the struct embeds a pointer that is not shown, sending one of its fields makes Go's server panic",
    );
  }
  checkNoneMissing(description);
  return EXIT.ok;
}
