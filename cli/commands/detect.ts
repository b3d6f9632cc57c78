import { setTimeout as sleep } from "node:timers/promises";
import { DEFAULT_TIMEOUT_MS } from "../../lib/client/options.ts";
import { detect } from "../../lib/mod.ts";
import { withoutSecrets } from "../../lib/transport/address.ts";
import type { CommandLine } from "../app/command-line.ts";
import { expectAtMost } from "../input/stray-words.ts";
import { EXIT, usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import { formatResult } from "../output/result.ts";
import { print } from "../output/streams.ts";
import { clientOptions } from "../target/connect.ts";
import { type ConnectionFlags, defineConnectionFlags } from "../target/connection-flags.ts";
import { takeAddress } from "../target/target.ts";

const EXAMPLES = `
It prints the address to use. No method is run, and no Consul or Nomad selector byte is sent.

Examples:
  rpc detect :1234
  export RPC_ADDR=$(rpc detect db.internal:9000)`;

const GENERAL_FLAGS = ["version", "json", "verbose", "addr", "group", "max-message-size"];
const DIAL_FLAGS = ["timeout", "connect-timeout", "retry", "path", "user", "proxy", "header"];
const TLS_FLAGS = ["cacert", "cert", "key", "key-password", "servername", "insecure"];
const USED_FLAGS = [...GENERAL_FLAGS, ...DIAL_FLAGS, ...TLS_FLAGS];
const RETRY_PAUSE_MS = 500;

export function define(command: CommandLine): void {
  command
    .usage("ADDRESS")
    .flag("--json", "print the protocol, the transport and the address as JSON")
    .addHelpText("after", EXAMPLES);
  defineConnectionFlags(command);
  // The others are still taken, so that one set of flags can serve every command.
  for (const option of command.options) if (!USED_FLAGS.includes(option.name())) option.hideHelp();
}

export async function run(given: string[], flags: ConnectionFlags & { json?: boolean }): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  if (target.address === undefined)
    throw usageError("no address was given", "write rpc detect host:port, or unix:///path");
  expectAtMost(0, words, "detect ADDRESS");
  const options = await clientOptions(target);
  const timeout = options.timeout ?? DEFAULT_TIMEOUT_MS;
  for (let retries = options.retry ?? 0; ; retries--) {
    try {
      const found = await detect(target.address, { ...options, timeout });
      // A profile's password or key was not typed, so it is not printed back.
      if (target.address === flags.fromProfile?.addr) found.address = withoutSecrets(found.address);
      if (!flags.json) note(`it speaks ${found.protocol} over ${found.transport}`);
      print(flags.json ? await formatResult(found, {}) : `${found.address}\n`);
      return EXIT.ok;
    } catch (error) {
      if (retries === 0 || (error as { code?: string }).code !== "connection") throw error;
      await sleep(RETRY_PAUSE_MS);
    }
  }
}
