import { messageOf } from "../../../lib/base/error.ts";
import type { Context, Plugin, Server } from "../../../lib/mod.ts";
import { counted } from "../../../lib/value/data/counted.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { onEverySignal, onInterrupt } from "../../app/interrupt.ts";
import { collect, defineSchemaFlags, parseCount, parseMilliseconds, parseSize } from "../../input/flags.ts";
import { expectAtMost } from "../../input/stray-words.ts";
import { EXIT, usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { print } from "../../output/streams.ts";
import { formatMilliseconds } from "../../output/style.ts";
import { logConsole, sendConsoleToStderr } from "../../services/console.ts";
import { addressFor } from "../../target/recorded-address.ts";
import { addressParts, isPositional } from "../../target/target.ts";
import { readTlsFiles } from "../../target/tls.ts";
import { type AnnounceFlags, announce, defineAnnounceFlags, sortAddresses } from "./announce.ts";
import { defineServePluginFlags, pluginRunner, type ServePluginFlags } from "./as-plugin.ts";
import { buildServer, openServed, type ServerFlags } from "./build-server.ts";
import { runChildCommand } from "./child-command.ts";
import { stdoutAsConnection } from "./stdout-connection.ts";

interface Flags extends ServePluginFlags, AnnounceFlags, ServerFlags {
  listen?: string[];
  key?: string;
  keyPassword?: string;
  codec?: string;
  origin?: string[];
  drainTimeout?: number;
}

const USAGE = "[MODULE] [--listen ADDRESS]... [-- COMMAND...]";
const DEFAULT_DRAIN_MS = 30_000;
const STDIO = /^(?:(\w+)\+)?stdio:/;
const EXAMPLES = `
MODULE is a TypeScript or JavaScript module, a JSON file of canned replies, or a recording from rpc proxy;
without it, the demo is served.

Examples:
  rpc serve --listen :1234
  rpc serve service.ts --listen :1234 --listen jsonrpc2+http://:8080
  rpc serve replies.json --go ./api           replies get the types in this Go package
  rpc serve replies.json -- go test ./...     the command finds the server in RPC_ADDR`;

export function define(command: CommandLine): void {
  command
    .usage(USAGE)
    .flag(
      "-l, --listen <address>",
      "repeatable; with no host, loopback only (default: :1234, or a free port for a COMMAND)",
      collect,
    )
    .flag("--cert <file>", "the certificate for tls, https and wss addresses")
    .flag("--key <file>", "its private key")
    .flag("--key-password <password>", "opens that key, if it is encrypted; also RPC_KEY_PASSWORD")
    .flag("--cacert <file>", "demand a client certificate from this authority")
    .flag("--token <token>", "refuse calls without this rpcx token or Authorization header")
    .flag("--origin <origin>", "a web origin that may call from a browser; repeatable", collect)
    .flag("--codec <name>", "qtalk and duplex: json or cbor, for calls that the server starts");
  defineSchemaFlags(
    command,
    "types for canned replies and undeclared methods: Go source, an executable or a recording",
  );
  command
    .flag(
      "--ignore <path>",
      "a recording: match calls without this part of the argument; repeatable",
      collect,
    )
    .flag("--capitalize", "serve multiply as Multiply")
    .flag("--positional", "functions take their parameters from an array")
    .flag("--read-timeout <time>", "for a request to arrive whole", parseMilliseconds)
    .flag("--write-timeout <time>", "for a client to take its replies", parseMilliseconds)
    .flag("--idle-timeout <time>", "for a connection with nothing to do", parseMilliseconds)
    .flag(
      "--abandon-timeout <time>",
      "for the calls of a client that has left (default: 30s)",
      parseMilliseconds,
    )
    .flag(
      "--drain-timeout <time>",
      "for calls, or the COMMAND, to finish after SIGTERM (default: 30s)",
      parseMilliseconds,
    )
    .flag("--max-calls <count>", "calls in flight over all connections", parseCount(1))
    .flag("--max-message-size <size>", "(default: 64MiB)", parseSize)
    .flag("-q, --quiet", "log no calls")
    .addHelpText("after", EXAMPLES);
  defineServePluginFlags(command);
  defineAnnounceFlags(command);
}

function callLog(): Plugin {
  const started = new WeakMap<Context, number>();
  return {
    afterRead: (context) => void started.set(context, performance.now()),
    afterWrite(context, { error }) {
      const took = formatMilliseconds(performance.now() - (started.get(context) ?? performance.now()));
      const outcome = error === undefined ? "ok" : `error: ${error}`;
      // A call to no method is how clients ask whether we are here.
      if (context.method) note(`${context.peerAddress || "local"} ${context.method} ${took} ${outcome}`);
    },
  };
}

const isSecure = (address: string) => addressParts(address)?.tls === true;

async function listenAll(server: Server, addresses: string[], flags: Flags): Promise<string[]> {
  const passphrase = flags.keyPassword ?? (flags.key && (process.env.RPC_KEY_PASSWORD || undefined));
  const tls = { ...readTlsFiles(flags), passphrase };
  const bound: string[] = [];
  for (const address of addresses) {
    // With no secure address at all, the library says why the certificate is of no use.
    const usesTls = isSecure(address) || !addresses.some(isSecure);
    const codec = isPositional(address) ? flags.codec : undefined;
    bound.push(
      await server.listen(address, { tls: usesTls ? tls : undefined, codec, origins: flags.origin }),
    );
  }
  return bound;
}

function untilShutdown(): Promise<number> {
  return new Promise((resolve) => {
    // A repeated SIGTERM does not cut the drain short.
    onEverySignal("SIGTERM", () => resolve(EXIT.ok));
    onInterrupt(() => resolve(EXIT.interrupted));
  });
}

export async function run(words: string[], flags: Flags, afterDashes: number): Promise<number> {
  const own = words.slice(0, words.length - afterDashes);
  const command = words.slice(own.length);
  // `--listen A B` is as good as `--listen A --listen B`.
  const isAddress = (word: string) => /:\d+$|:\/\/|^\w+@/.test(word);
  const modules = own.filter((word) => !isAddress(word));
  expectAtMost(1, modules, `serve ${USAGE}`);
  const { addresses: given, registries } = sortAddresses(
    [...(flags.listen ?? []), ...own.filter(isAddress)],
    flags,
  );
  if (given.length === 0) given.push(command.length > 0 ? ":0" : ":1234");
  logConsole();
  const served = await openServed(modules[0], flags);
  const { recording } = served;
  const addresses = given.map((address) =>
    recording ? addressFor(address, recording.protocol, recording.path) : address,
  );
  const stdio = addresses.map((address) => STDIO.exec(address)).find(Boolean);
  if (stdio && addresses.length + command.length > 1)
    throw usageError("stdio cannot be combined with another address or a command");
  if (stdio) sendConsoleToStderr();
  const runAsPlugin = pluginRunner(addresses, command, flags);
  const server = await buildServer(served, addresses, flags);
  if (!flags.quiet) server.addPlugin(callLog());
  // A handler's stray promise or timer is no reason to drop every client.
  for (const event of ["uncaughtException", "unhandledRejection"])
    process.removeAllListeners(event).on(event, (error) => note(`uncaught: ${messageOf(error)}`));
  const source = modules[0] ?? "the demo";
  const limit = flags.drainTimeout ?? DEFAULT_DRAIN_MS;
  try {
    if (runAsPlugin) return await runAsPlugin(server, source);
    if (stdio) {
      const serving = server.serveConnection(
        { input: process.stdin, output: stdoutAsConnection() },
        { protocol: stdio[1], codec: flags.codec },
      );
      return await Promise.race([serving.then(() => EXIT.ok), untilShutdown()]);
    }
    const signalled = command.length === 0 ? untilShutdown() : undefined;
    const bound = await listenAll(server, addresses, flags);
    await announce(server, registries, flags);
    if (!flags.quiet)
      note(`serving ${counted(server.methods.length, "method")} of ${source} on ${bound.join(", ")}`);
    if (!signalled) return await runChildCommand(command, bound[0], limit);
    print(`${bound.join("\n")}\n`);
    return await signalled;
  } finally {
    await server
      .shutdown(limit ? AbortSignal.timeout(Math.ceil(limit)) : undefined)
      .catch(() => note("some calls did not finish in time"));
  }
}
