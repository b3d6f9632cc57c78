import { existsSync } from "node:fs";
import {
  Client,
  type ClientOptions,
  loopbackPair,
  type MethodInfo,
  readGoSource,
  withoutSecrets,
} from "../lib/mod.ts";
import { usageError } from "./exit-code.ts";
import type { ArgumentSyntax } from "./input/arguments.ts";
import { authoritiesFromEnvironment } from "./input/authorities.ts";
import { type ConnectionFlags, flagsFromEnvironment } from "./input/flags.ts";
import { decodeText, readBytes } from "./input/text.ts";
import { createTracer, note } from "./output/messages.ts";
import { shellWord } from "./output/shell-word.ts";

/** Which server a command talks to, and how. */
export interface Target {
  /** Undefined for the embedded demo. */
  address: string | undefined;
  flags: ConnectionFlags;
  /** The one method that the command will call, if it knows that. */
  method?: string;
}

/** Flags that are client options as they stand. */
const SAME_NAME = [
  "timeout",
  "connectTimeout",
  "retry",
  "path",
  "debugPath",
  "user",
  "proxy",
  "codec",
  "token",
  "gzip",
  "heartbeat",
  "maxMessageSize",
  "probe",
  "allowUnknownFields",
] as const;

export const DEMO_NOTE = "no address was given, so this is the built-in demo server";

/** Takes the address from the first word, `-a` or `RPC_ADDR`, and returns the words that remain. */
export function takeAddress(words: string[], flags: ConnectionFlags): [Target, string[]] {
  const [first, second] = words;
  const isAddress =
    first !== undefined &&
    (/^$|^\w+@|^[\w+]+:\/\/|^[^/\\]*:[^/\\]*$|^[^/\\]*:\d+[/?#]/.test(first.trim()) ||
      /^(\d+|localhost|[\d.]+)$/.test(first));
  if (isAddress && flags.addr !== undefined)
    throw usageError(
      `two addresses were given: ${JSON.stringify(withoutSecrets(first))} and ${JSON.stringify(withoutSecrets(flags.addr))}`,
    );
  const address = isAddress ? first : (flags.addr ?? process.env.RPC_ADDR);
  if (address === undefined && /^[A-Z]\w*\.[A-Z]\w*$/.test(second ?? "") && !/^[A-Z]\w*\.[A-Z]/.test(first)) {
    throw usageError(`${withoutSecrets(first)} is not an address`, hintForAddress(first));
  }
  return [{ address, flags }, isAddress ? words.slice(1) : words];
}

function hintForAddress(word: string): string {
  if (!word.includes("/")) return "write host:port, or :port for this machine";
  const isWebAddress = /^(localhost|\w[^/]*\.\w+)\//.test(word) && !existsSync(word);
  return isWebAddress
    ? `for HTTP write http://${withoutSecrets(word)}`
    : `for a Unix socket write ${shellWord(`unix://${word}`)}`;
}

export function expectAtMost(count: number, words: string[], usage: string): void {
  if (words.length > count)
    throw usageError(
      `unexpected ${JSON.stringify(words[count].includes(":") ? withoutSecrets(words[count]) : words[count])}`,
      `the usage is rpc ${usage}`,
    );
}

function schemeOf(address: string): string {
  return /^[\w+]+(?=:\/\/|@)/.exec(address)?.[0].toLowerCase() ?? "";
}

export function isSecure(address: string): boolean {
  return /tls|https|wss/.test(schemeOf(address));
}

/** The first word of an address's scheme, such as `rpcx` or `tls`. Empty for a bare address, whatever its host is called. */
function protocolOf(address = ""): string {
  if (address.includes("@") && /^\w+@/.test(address)) return "rpcx";
  const schemeLength = Math.max(0, address.indexOf("://"));
  return address.slice(0, schemeLength).toLowerCase().split("+")[0];
}

/** Whether arguments are a list of parameters. */
export function isPositional(address: string | undefined): boolean {
  return ["qtalk", "duplex"].includes(protocolOf(address));
}

function isRpcx(address: string): boolean {
  return protocolOf(address) === "rpcx";
}

/** Whether the server can push messages or call back. */
export function speaksUnasked(address: string | undefined): boolean {
  return ["rpcx", "qtalk", "duplex", "jsonrpc2"].includes(protocolOf(address));
}

/** How words are read as an argument for this server. */
export function syntaxFor(target: Target, wrap = true): ArgumentSyntax {
  const bytes = ["raw", "protobuf", "thrift"].includes(settingsFor(target).codec ?? "");
  return { positional: wrap && isPositional(target.address), bytes };
}

function settingsFor({ address = "", flags }: Target): ConnectionFlags {
  const variables = flagsFromEnvironment();
  return Object.keys(variables).length === 0 ? flags : { ...usableWith(address, variables), ...flags };
}

/** A flag must be usable with the address; a variable that is set for other servers' sake is passed over. */
function usableWith(address: string, variables: ConnectionFlags): ConnectionFlags {
  const scheme = schemeOf(address);
  const isBare = address !== "" && scheme === "";
  const isWeb = /http|ws/.test(scheme);
  const {
    cacert,
    cert,
    key,
    servername,
    insecure,
    path,
    debugPath,
    user,
    header,
    codec,
    meta,
    token,
    gzip,
    heartbeat,
    ...general
  } = variables;
  return {
    ...general,
    ...((isBare || isSecure(address)) && { cacert, cert, key, servername, insecure }),
    ...((isBare || isWeb) && { path, header }),
    ...(isWeb && { debugPath }),
    // Scripts keep a bare user name in RPC_USER for other programs.
    ...(isWeb && user?.includes(":") && { user }),
    ...(isRpcx(address) && { meta, token, gzip, heartbeat }),
    ...((isRpcx(address) || isPositional(address)) && { codec }),
  };
}

function pairs(lines: string[], separator: string, flag: string): Record<string, string> {
  const result = new Map<string, string>();
  for (const line of lines) {
    const at = line.indexOf(separator);
    // The text is not repeated in the error: it may be a secret.
    if (at < 1) throw usageError(`${flag} takes NAME${separator}VALUE`);
    const [name, value] = [line.slice(0, at), line.slice(at + 1)];
    if (separator === "=" && result.has(name)) throw usageError(`${flag} ${name} is given twice`);
    result.set(name, separator === "=" ? value : [result.get(name) ?? [], value.trim()].flat().join(", "));
  }
  return Object.fromEntries(result);
}

export function readPem(path: string | undefined): string | undefined {
  return path === undefined ? undefined : decodeText(readBytes(path), path);
}

/** The methods in the Go source that `--go` or `RPC_GO` names, if any. */
export async function readSchema(target: Target): Promise<MethodInfo[] | undefined> {
  const { go } = settingsFor(target);
  return go && readGoSource(go, { env: process.env, only: target.method });
}

const MAX_REMEMBERED_NOTES = 1000;
const rememberedNotes = new Set<string>();

/** A batch would otherwise repeat a note on every line. The oldest is forgotten first, so no new one is lost. */
function noteOnce(message: string): void {
  if (rememberedNotes.has(message)) return;
  if (rememberedNotes.size === MAX_REMEMBERED_NOTES) {
    const [oldest] = rememberedNotes;
    rememberedNotes.delete(oldest);
  }
  rememberedNotes.add(message);
  note(message);
}

export async function clientOptions(target: Target): Promise<ClientOptions> {
  const settings = settingsFor(target);
  const { cacert, cert, key, keyPassword, servername, insecure, header, meta, verbose } = settings;
  const sameName: Record<string, unknown> = {};
  for (const name of SAME_NAME) sameName[name] = settings[name];
  return {
    ...sameName,
    tls: {
      ca: readPem(cacert),
      cert: readPem(cert),
      extraCa: authoritiesFromEnvironment,
      key: readPem(key),
      passphrase: keyPassword,
      servername,
      insecure,
    },
    headers: header && pairs(header, ":", "--header"),
    metadata: meta && pairs(meta, "=", "--meta"),
    schema: await readSchema(target),
    exactNumbers: true,
    onNote: noteOnce,
    onTrace: verbose ? createTracer() : undefined,
  };
}

export function connectTo(address: string | undefined, options: ClientOptions): Client {
  if (address !== undefined) return new Client(address, options);
  const [near, far] = loopbackPair();
  void import("./demo.ts").then(({ serveDemo }) => serveDemo(far));
  return new Client(near, options);
}

/** Runs `work` with a client, which connects at its first call, and closes it. */
export async function withClient<T>(
  target: Target,
  work: (client: Client, options: ClientOptions) => Promise<T>,
  extra?: ClientOptions,
): Promise<T> {
  const options = { ...(await clientOptions(target)), ...extra };
  const client = connectTo(target.address, options);
  if (target.address === undefined) note(DEMO_NOTE);
  try {
    return await work(client, options);
  } finally {
    await client.close();
  }
}
