import { createHash, timingSafeEqual } from "node:crypto";
import {
  type Context,
  demoServer,
  messageOf,
  type Plugin,
  RpcError,
  Server,
  type ServerOptions,
} from "../../lib/internal.ts";
import { loadProtocol } from "../../lib/protocol/table.ts";
import { readHead } from "../../lib/schema/file-head.ts";
import { readSchema } from "../../lib/schema/read-schema.ts";
import { startsRecording } from "../../lib/schema/recording/format.ts";
import type { CommandLine } from "../command-line.ts";
import { readPem } from "../connect.ts";
import { EXIT, usageError } from "../exit-code.ts";
import { collect, parseCount, parseMilliseconds, parseSize } from "../input/flags.ts";
import { onInterrupt, onSignal } from "../interrupt.ts";
import { note } from "../output/messages.ts";
import { print } from "../output/streams.ts";
import { formatMilliseconds } from "../output/style.ts";
import { defineServePluginFlags, pluginRunner, type ServePluginFlags } from "../plugin/serve.ts";
import { registerCanned } from "../serve/canned.ts";
import { runCommand } from "../serve/command.ts";
import { exportedServer, importModule, registerExports } from "../serve/module.ts";
import type { StandIn } from "../serve/stand-in.ts";
import { expectAtMost, isPositional, partsOf } from "../target.ts";

interface Flags
  extends ServePluginFlags,
    Pick<
      ServerOptions,
      "readTimeout" | "writeTimeout" | "idleTimeout" | "abandonTimeout" | "maxCalls" | "maxMessageSize"
    > {
  listen?: string[];
  cert?: string;
  key?: string;
  keyPassword?: string;
  cacert?: string;
  codec?: string;
  token?: string;
  origin?: string[];
  capitalize?: boolean;
  positional?: boolean;
  drainTimeout?: number;
  quiet?: boolean;
  go?: string[];
  schema?: string[];
  ignore?: string[];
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
      { parse: collect },
    )
    .flag("--cert <file>", "the certificate for tls, https and wss addresses")
    .flag("--key <file>", "its private key")
    .flag("--key-password <password>", "opens that key, if it is encrypted; also RPC_KEY_PASSWORD")
    .flag("--cacert <file>", "demand a client certificate from this authority")
    .flag("--token <token>", "refuse calls without this rpcx token or Authorization header")
    .flag("--origin <origin>", "a web origin that may call from a browser; repeatable", { parse: collect })
    .flag("--codec <name>", "qtalk and duplex: json or cbor, for calls that the server starts")
    .flag(
      "--go <path>",
      "types for canned replies and undeclared methods: Go source, an executable or a recording",
      { parse: collect },
    )
    .flag("--schema <path>", "the same as --go", { parse: collect })
    .flag("--ignore <path>", "a recording: match calls without this part of the argument; repeatable", {
      parse: collect,
    })
    .flag("--capitalize", "serve multiply as Multiply")
    .flag("--positional", "functions take their parameters from an array")
    .flag("--read-timeout <time>", "for a request to arrive whole", { parse: parseMilliseconds })
    .flag("--write-timeout <time>", "for a client to take its replies", { parse: parseMilliseconds })
    .flag("--idle-timeout <time>", "for a connection with nothing to do", { parse: parseMilliseconds })
    .flag("--abandon-timeout <time>", "for the calls of a client that has left (default: 30s)", {
      parse: parseMilliseconds,
    })
    .flag("--drain-timeout <time>", "for calls, or the COMMAND, to finish after SIGTERM (default: 30s)", {
      parse: parseMilliseconds,
    })
    .flag("--max-calls <count>", "calls in flight over all connections", { parse: parseCount(1) })
    .flag("--max-message-size <size>", "(default: 64MiB)", { parse: parseSize })
    .flag("-q, --quiet", "log no calls")
    .addHelpText("after", EXAMPLES);
  defineServePluginFlags(command);
}

function tokenCheck(expected: string): ServerOptions["auth"] {
  const digest = (text: string) => createHash("sha256").update(text).digest();
  return (token = "") =>
    [token, token.replace(/^Bearer /i, "")].some((given) => timingSafeEqual(digest(given), digest(expected)));
}

function callLog(): Plugin {
  const started = new WeakMap<Context, number>();
  return {
    afterRead: (context) => void started.set(context, performance.now()),
    afterWrite(context, { error }) {
      const took = formatMilliseconds(performance.now() - (started.get(context) ?? performance.now()));
      // A call to no method is how clients ask whether we are here.
      if (context.method)
        note(
          `${context.peerAddress || "local"} ${context.method} ${took} ${error === undefined ? "ok" : `error: ${error}`}`,
        );
    },
  };
}

function withHint(error: unknown): string {
  const hint = error instanceof RpcError ? error.hint : undefined;
  return hint ? `${messageOf(error)}; ${hint}` : messageOf(error);
}

function protocolsAt(addresses: string[]) {
  return Promise.all(addresses.map((address) => loadProtocol(partsOf(address)?.protocol)));
}

function noteUntyped({ methods }: Server): void {
  const untyped = methods.filter(({ args, params, reply }) => !args && !params && !reply);
  if (untyped.length > 0) note(`--go has no types for ${untyped.map(({ name }) => name).join(", ")}`);
}

/** What the command was asked to serve. With no path, that is the demo. */
interface Served {
  path: string | undefined;
  recording: StandIn | undefined;
}

async function openServed(path: string | undefined, flags: Flags): Promise<Served> {
  const isRecording = path !== undefined && startsRecording(Buffer.from(readHead(path)).toString());
  if (flags.ignore && !isRecording) throw usageError("--ignore is for serving a recording");
  const hasSchema = flags.go !== undefined || flags.schema !== undefined;
  if (hasSchema && path === undefined)
    throw usageError("--go types a module or canned replies, and none was given");
  if (!isRecording) return { path, recording: undefined };
  if (hasSchema) note("a recording is served as it was on the wire, so --go changes nothing");
  const { StandIn } = await import("../serve/stand-in.ts");
  return { path, recording: await StandIn.open(path, flags.ignore) };
}

async function createServer(served: Served, addresses: string[], flags: Flags): Promise<Server> {
  const { path, recording } = served;
  const { readTimeout, writeTimeout, idleTimeout, abandonTimeout, maxCalls, maxMessageSize, token, quiet } =
    flags;
  if (token === "") throw usageError("--token is empty");
  const settings = {
    readTimeout,
    writeTimeout,
    idleTimeout,
    abandonTimeout,
    maxCalls,
    maxMessageSize,
    auth: token ? tokenCheck(token) : undefined,
  };
  const options = {
    ...settings,
    onError: quiet ? undefined : (error: unknown) => note(`dropped: ${withHint(error)}`),
  };
  if (path === undefined) return demoServer(options);
  const server = new Server({ ...options, verbatim: recording !== undefined });
  const schemaPaths = [...(flags.go ?? []), ...(flags.schema ?? [])];
  const schema = schemaPaths.length > 0 ? await readSchema(schemaPaths, { env: process.env }) : undefined;
  if (recording) recording.registerOn(server);
  else if (/\.json[c5]?$/i.test(path))
    registerCanned(server, path, { schema, protocols: await protocolsAt(addresses), quiet });
  else {
    const module = await importModule(path);
    const own = exportedServer(module);
    if (own && Object.values(settings).some(Boolean))
      throw usageError(`${path} exports its own Server`, "set tokens, timeouts and limits there");
    if (own && schema) throw usageError(`${path} exports its own Server`, "give register the schema there");
    if (own) return own;
    const mapName = flags.capitalize ? (name: string) => name[0].toUpperCase() + name.slice(1) : undefined;
    registerExports(server, module, { mapName, positional: flags.positional, schema });
    if (schema && !quiet) noteUntyped(server);
  }
  if (server.methods.length === 0)
    throw usageError(`${path} has nothing to serve`, "export an object with methods, or a function");
  return server;
}

const isSecure = (address: string) => partsOf(address)?.tls === true;

async function listenAll(server: Server, addresses: string[], flags: Flags): Promise<string[]> {
  const passphrase = flags.keyPassword ?? (flags.key && (process.env.RPC_KEY_PASSWORD || undefined));
  const tls = { cert: readPem(flags.cert), key: readPem(flags.key), ca: readPem(flags.cacert), passphrase };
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

function untilSignal(): Promise<number> {
  return new Promise((resolve) => {
    // A repeated SIGTERM does not cut the drain short.
    const drain = () => {
      onSignal("SIGTERM", drain);
      resolve(EXIT.ok);
    };
    onSignal("SIGTERM", drain);
    onInterrupt(() => resolve(EXIT.interrupted));
  });
}

export async function run(words: string[], flags: Flags, afterDashes: number): Promise<number> {
  const [own, command] = [
    words.slice(0, words.length - afterDashes),
    words.slice(words.length - afterDashes),
  ];
  // `--listen A B` is as good as `--listen A --listen B`.
  const isAddress = (word: string) => /:\d+$|:\/\/|^\w+@/.test(word);
  const modules = own.filter((word) => !isAddress(word));
  expectAtMost(1, modules, `serve ${USAGE}`);
  const given = [...(flags.listen ?? []), ...own.filter(isAddress)];
  if (given.length === 0) given.push(command.length > 0 ? ":0" : ":1234");
  const served = await openServed(modules[0], flags);
  const addresses = given.map((address) => served.recording?.addressFor(address) ?? address);
  const stdio = addresses.map((address) => STDIO.exec(address)).find(Boolean);
  if (stdio && addresses.length + command.length > 1)
    throw usageError("stdio cannot be combined with another address or a command");
  // Stdout is the connection, so what the module prints must go elsewhere.
  if (stdio) console.log = console.info = console.debug = console.error;
  const runAsPlugin = pluginRunner(addresses, command, flags);
  const server = await createServer(served, addresses, flags);
  if (!flags.quiet) server.addPlugin(callLog());
  // A handler's stray promise or timer is no reason to drop every client.
  for (const event of ["uncaughtException", "unhandledRejection"])
    process.removeAllListeners(event).on(event, (error) => note(`uncaught: ${messageOf(error)}`));
  const limit = flags.drainTimeout ?? DEFAULT_DRAIN_MS;
  try {
    if (runAsPlugin) return await runAsPlugin(server, modules[0] ?? "the demo");
    if (stdio) {
      const serving = server.serveConnection(
        { input: process.stdin, output: process.stdout },
        { protocol: stdio[1], codec: flags.codec },
      );
      return await Promise.race([serving.then(() => EXIT.ok), untilSignal()]);
    }
    const signalled = command.length === 0 ? untilSignal() : undefined;
    const bound = await listenAll(server, addresses, flags);
    if (!flags.quiet)
      note(`serving ${server.methods.length} methods of ${modules[0] ?? "the demo"} on ${bound.join(", ")}`);
    if (!signalled) return await runCommand(command, bound[0], limit);
    print(`${bound.join("\n")}\n`);
    return await signalled;
  } finally {
    await server
      .shutdown(limit ? AbortSignal.timeout(Math.ceil(limit)) : undefined)
      .catch(() => note("some calls did not finish in time"));
  }
}
