import { Client, type Description, loopbackPair, type RpcError, Server } from "../../lib/internal.ts";
import type { CommandLine } from "../command-line.ts";
import { withClient } from "../connect.ts";
import { EXIT, usageError } from "../exit-code.ts";
import { type ConnectionFlags, defineConnectionFlags } from "../input/flags.ts";
import { note } from "../output/messages.ts";
import {
  argumentTemplate,
  checkNoneMissing,
  descriptionFields,
  formatDescription,
} from "../output/methods.ts";
import { formatResult } from "../output/result.ts";
import { print } from "../output/streams.ts";
import { paintFor } from "../output/style.ts";
import { readSchema } from "../schema.ts";
import { type Target, takeAddress } from "../target.ts";

interface Flags extends ConnectionFlags {
  json?: boolean;
  template?: boolean;
}

const EXAMPLES = `
A gob server cannot list a struct's fields. Common names are tried; name any others as FIELD.

Examples:
  rpc describe :1234 Arith.Multiply
  rpc describe :1234 Geo.Route Stops.Altitude Vehicle
  rpc describe --go ./server Geo.Route --template > route.json`;

export function define(command: CommandLine): void {
  command
    .usage("[ADDRESS] METHOD [FIELD...]")
    .flag("--template", "print a JSON argument to edit")
    .flag("--json", "print JSON")
    .addHelpText("after", EXAMPLES);
  defineConnectionFlags(command);
}

async function describe(target: Target, method: string, fields: string[]): Promise<Description> {
  const schema = target.address === undefined ? await readSchema(target) : undefined;
  if (!schema) return withClient(target, (client) => client.describe(method, fields));
  // With source and no address there is no server to fall back on, least of all the demo.
  const [near, far] = loopbackPair();
  void new Server().serveConnection(far);
  return new Client(near, { schema }).describe(method, fields).catch((error: RpcError) => {
    throw usageError(
      `the Go source has no method ${method}`,
      error.hint ?? "rpc list --go shows its methods",
    );
  });
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, [method, ...fields]] = takeAddress(given, flags);
  if (!method) throw usageError("no method was given", "write rpc describe [ADDRESS] METHOD [FIELD...]");
  const description = await describe(target, method, fields);
  if (flags.template)
    print(await formatResult(argumentTemplate(description), { output: flags.json ? undefined : "pretty" }));
  else if (flags.json) print(await formatResult(descriptionFields(description), {}));
  else print(`${formatDescription(description, paintFor("stdout"))}\n`);
  const isPartial = description.args?.kind === "struct" && description.args.partial;
  if (isPartial && fields.length === 0)
    note("these fields were found by guessing; name others after the method, or use --go");
  checkNoneMissing(description);
  return EXIT.ok;
}
