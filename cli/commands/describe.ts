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
  findSubject,
  formatSubject,
  type Subject,
  subjectFields,
  subjectIn,
  subjectTemplate,
} from "../output/subject.ts";
import { withClient } from "../target/connect.ts";
import { type ConnectionFlags, defineConnectionFlags } from "../target/connection-flags.ts";
import { readSchema, reflects } from "../target/schema.ts";
import { settingsFor, syntaxFor } from "../target/settings.ts";
import { outlineAt, partsOf, type Target, takeAddress } from "../target/target.ts";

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

function subjectOf(client: Client, schema: MethodInfo[] | undefined, name: string, fields: string[]) {
  // A service or a type of the schema needs no server.
  const mayBeMethod = fields.length > 0 || schema?.some((method) => method.name === name);
  const known = schema && !mayBeMethod ? subjectIn(schema, name) : undefined;
  if (known) return known;
  return findSubject(name, fields, {
    describe: () => client.describe(name, fields),
    list: () => client.list(),
  });
}

async function describe(target: Target, name: string, fields: string[]): Promise<Subject> {
  const schema = target.address === undefined ? await readSchema(target) : undefined;
  if (!schema)
    return withClient({ ...target, explores: true, name }, async (client, options) =>
      subjectOf(client, options.schema, name, fields),
    );
  // With source and no address there is no server to fall back on, least of all the demo.
  const [near, far] = loopbackPair();
  void new Server().serveConnection(far);
  try {
    return await subjectOf(new Client(near, { schema }), schema, name, fields);
  } catch (error) {
    if (!(error instanceof RpcError) || error.code !== "remote") throw error;
    throw usageError(`the Go source has no method ${name}`, error.hint ?? "rpc list --go shows its methods");
  }
}

/** Whether the types are the executable's, which a plain call does not read, and the server cannot be probed for them. */
function callsGoUnchecked(target: Target, subject: Subject): boolean {
  const isUnasked = settingsFor(target).reflect === undefined && reflects({ ...target, explores: true });
  const isFromExecutable = subject.kind === "method" && subject.description.source === "go";
  return isUnasked && isFromExecutable && !outlineAt(target.address).arguments.typed;
}

/** The template with the keys and forms that `encoding/json` reads, since it would drop a field under its Go name. */
async function asWritten(subject: Subject, target: Target): Promise<unknown> {
  const type = subject.kind === "method" ? subject.description.args : undefined;
  const { decoding } = await loadProtocol(partsOf(target.address)?.protocol);
  const { codec } = settingsFor(target);
  const decoders = (decoding ?? JSON_DECODING).decoders({ codec, type, isList: false });
  const isJson = decoders.every((decoder) => decoder === ENCODING_JSON);
  return type && type.kind !== "unknown" && isJson ? jsonTemplateOf(type) : subjectTemplate(subject);
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, [method, ...fields]] = takeAddress(given, flags);
  if (!method) throw usageError("no method was given", "write rpc describe [ADDRESS] METHOD [FIELD...]");
  const subject = await describe(target, methodName(method, syntaxFor(target)), fields);
  const isUnchecked = callsGoUnchecked(target, subject);
  if (flags.template) {
    const template = isUnchecked ? await asWritten(subject, target) : subjectTemplate(subject);
    print(await formatResult(template, { output: flags.json ? undefined : "pretty" }));
  } else if (flags.json) print(await formatResult(subjectFields(subject), {}));
  else print(`${formatSubject(subject, paintFor("stdout"))}\n`);
  if (isUnchecked) note("give rpc call --reflect to use these types: without it, a value is sent as written");
  if (subject.kind !== "method") return EXIT.ok;
  const { description } = subject;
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
