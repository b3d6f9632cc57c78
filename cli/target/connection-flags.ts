import type { ClientOptions } from "../../lib/mod.ts";
import type { CommandLine, FlagDefinition, ParseFlag } from "../app/command-line.ts";
import {
  collect,
  parseCount,
  parseMilliseconds,
  parseSize,
  parseVersions,
  type SchemaFlags,
} from "../input/flags.ts";
import { usageError } from "../output/exit-code.ts";

const DIAL_FLAGS = ["timeout", "connectTimeout", "retry", "proxy", "group"] as const;
const HTTP_FLAGS = ["path", "post", "debugPath", "user"] as const;
const PROTOCOL_FLAGS = ["contentType", "askListings", "codec", "token", "gzip", "heartbeat"] as const;
const VALUE_FLAGS = ["maxMessageSize", "maxDepth", "probe", "allowUnknownFields"] as const;
/** These flags are client options of the same name. */
export const OPTION_FLAGS = [...DIAL_FLAGS, ...HTTP_FLAGS, ...PROTOCOL_FLAGS, ...VALUE_FLAGS];

export interface ConnectionFlags extends SchemaFlags, Pick<ClientOptions, (typeof OPTION_FLAGS)[number]> {
  addr?: string;
  /** Every `-a`, of which `addr` is the last. */
  addresses?: string[];
  all?: boolean;
  serve?: string;
  cacert?: string;
  cert?: string;
  key?: string;
  keyPassword?: string;
  servername?: string;
  insecure?: boolean;
  header?: string[];
  meta?: string[];
  cookie?: string;
  dispense?: string;
  pluginVersion?: number[];
  pluginArg?: string[];
  autoMtls?: boolean;
  hostService?: string[];
  reflect?: boolean;
  verbose?: boolean;
  profile?: string;
  /** The settings of that profile. They include `addr` only if nothing else gives an address. */
  fromProfile?: ConnectionFlags;
}

export const TIMEOUT_FLAG: FlagDefinition = [
  "--timeout <time>",
  "for each call; 0 for none (default: 30s)",
  parseMilliseconds,
];
export const META_FLAG: FlagDefinition = ["--meta <key=value>", "rpcx metadata; repeatable", collect];

/** Each but `--proxy` can also be set in the environment: `--connect-timeout` is `RPC_CONNECT_TIMEOUT`. */
const CONNECTION_FLAGS: FlagDefinition[] = [
  ["-a, --addr <address>", "the server, if not given as the first word"],
  TIMEOUT_FLAG,
  ["--connect-timeout <time>", "for each attempt to connect (default: 10s)", parseMilliseconds],
  ["--retry <count>", "try connecting again; a call that was sent is never repeated", parseCount(0)],
  ["--cacert <file>", "trust this certificate authority"],
  ["--cert <file>", "client certificate"],
  ["--key <file>", "its private key"],
  ["--key-password <password>", "opens that key, if it is encrypted"],
  ["--servername <name>", "the name in the server's certificate"],
  ["--insecure", "accept any certificate"],
  ["--path <path>", "HTTP path (default: the protocol's, such as /_goRPC_)"],
  ["--post", "jsonrpc+http: send POSTs, without trying CONNECT first"],
  ["--content-type <type>", "lsp: put this Content-Type in each message's header"],
  ["--ask-listings", "to list methods, call rpc.serverInfo, rpc.discover and rpc_modules on any server"],
  ["--debug-path <path>", "HTTP path of the page that lists the methods (default: /debug/rpc)"],
  ["-u, --user <name:password>", "HTTP basic authentication"],
  ["--proxy <url>", "go through this http:// or socks5:// proxy; never taken from a variable"],
  ["-H, --header <line>", "HTTP header as 'Name: value'; repeatable", collect],
  ["--codec <name>", "rpcx: msgpack, json or raw; qtalk and duplex: json or cbor"],
  META_FLAG,
  ["--token <token>", "rpcx token"],
  ["--gzip", "rpcx: compress large payloads"],
  ["--heartbeat <time>", "rpcx: check the connection this often", parseMilliseconds],
  ["--group <name>", "with a registry's address: only the servers of this group"],
  ["--cookie <key=value>", "plugin: the application's magic cookie"],
  ["--dispense <name>", "plugin: the name of the object to call"],
  ["--plugin-version <number>", "plugin: the protocol version to ask for; several as 1,2", parseVersions],
  ["--plugin-arg <word>", "plugin: an argument for its program; repeatable", collect],
  ["--auto-mtls", "plugin: secure its socket with certificates made for this launch"],
  [
    "--host-service <file>",
    "plugin: a module or canned replies that it may call; @host is the id; repeatable",
    collect,
  ],
  ["--max-message-size <size>", "(default: 64MiB)", parseSize],
  [
    "--go <path>",
    "the server's types: Go source, its executable, a recording or a saved schema; repeatable",
    collect,
  ],
  ["--schema <path>", "the same as --go", collect],
  ["--reflect", "read the types from the executable that listens at the address, on this machine"],
];

export function defineConnectionFlags(command: CommandLine): void {
  command.flag("-v, --verbose", "show stages and timings on stderr");
  command.flagGroup("Connection (also from RPC_ADDR, RPC_TIMEOUT and so on):", [
    ...CONNECTION_FLAGS,
    ["--no-post", "jsonrpc+http: use CONNECT, and never POST"],
    ["--no-reflect", "never read that executable"],
  ]);
  command.on("option:addr", (address: string) =>
    command.setOptionValue("addresses", collect(address, command.getOptionValue("addresses"))),
  );
}

/** The flags of every command that makes calls. */
export function defineCallerFlags(command: CommandLine): void {
  command
    .flag("--serve <file>", "a module or canned replies, which answer the server's own requests")
    .flag("--no-probe", "send the type inferred from the value, without asking the server")
    .flag("--allow-unknown-fields", "send fields that the server lacks");
}

/** A connection flag, as the environment and profiles can set it. */
export interface ConnectionSetting {
  /** Its key in `ConnectionFlags`. */
  key: string;
  variable: string;
  isSwitch: boolean;
  isRepeatable: boolean;
  parse: ParseFlag;
}

let settings: ConnectionSetting[] | undefined;

export function connectionSettings(): ConnectionSetting[] {
  if (settings) return settings;
  // Released scripts may keep something else in RPC_SCHEMA, and RPC_GO says the same.
  const distinct = CONNECTION_FLAGS.filter(([spelling]) => !spelling.startsWith("--schema"));
  settings = distinct.map(([spelling, help, parse]) => {
    const name = spelling.slice(spelling.indexOf("--") + 2).split(" ")[0];
    const isSwitch = !spelling.includes("<");
    return {
      key: name.replace(/-(\w)/g, (_, letter) => letter.toUpperCase()),
      variable: `RPC_${name.toUpperCase().replaceAll("-", "_")}`,
      isSwitch,
      isRepeatable: /repeatable|several/.test(help),
      parse: parse ?? (isSwitch ? parseSwitch : String),
    };
  });
  return settings;
}

/** The connection flags that the environment sets. A variable that is empty counts as unset, but for the address. */
export function flagsFromEnvironment(): ConnectionFlags {
  const flags: Record<string, unknown> = {};
  for (const { key, variable, parse } of connectionSettings()) {
    // A script must not start going through a proxy because of a variable.
    if (key === "proxy") continue;
    const text = process.env[variable];
    if (text === undefined || (text === "" && key !== "addr")) continue;
    try {
      flags[key] = parse === collect ? text.split(/\r?\n/).filter(Boolean) : parse(text, undefined as never);
    } catch (error) {
      throw usageError(`${variable}=${JSON.stringify(text)} is invalid. ${(error as Error).message}`);
    }
  }
  return flags;
}

function parseSwitch(text: string): boolean {
  if (!/^(1|true|yes|on|0|false|no|off)$/i.test(text)) throw new Error("Write 1 or 0.");
  return /^(1|true|yes|on)$/i.test(text);
}
