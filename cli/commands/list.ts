import type { CommandLine } from "../command-line.ts";
import { withClient } from "../connect.ts";
import { EXIT } from "../exit-code.ts";
import { type ConnectionFlags, defineConnectionFlags } from "../input/flags.ts";
import { note } from "../output/messages.ts";
import { chooseMethods, formatMethodList, methodFields } from "../output/methods.ts";
import { formatResult } from "../output/result.ts";
import { print } from "../output/streams.ts";
import { paintFor } from "../output/style.ts";
import { readSchema } from "../schema.ts";
import { expectAtMost, takeAddress } from "../target.ts";

const USAGE = "[ADDRESS] [SERVICE]";
const EXAMPLES = `
Examples:
  rpc list http://localhost:1234     from the server's /debug/rpc page
  rpc list --go ./server Arith       from Go source, with no server`;

export function define(command: CommandLine): void {
  command.usage(USAGE).flag("--json", "print JSON").addHelpText("after", EXAMPLES);
  defineConnectionFlags(command);
}

export async function run(given: string[], flags: ConnectionFlags & { json?: boolean }): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  expectAtMost(1, words, `list ${USAGE}`);
  const listed = (await readSchema(target)) ?? (await withClient(target, (client) => client.list()));
  const methods = chooseMethods(listed, words[0]);
  if (flags.json) print(await formatResult(methods.map(methodFields), {}));
  else if (methods.length === 0) note("the server has no methods");
  else print(`${formatMethodList(methods, paintFor("stdout"))}\n`);
  return EXIT.ok;
}
