import { carries, type Outline } from "../../lib/protocol/outline.ts";
import { outlineOf, readAddress } from "../../lib/protocol/table/protocols.ts";
import { type Address, withoutSecrets } from "../../lib/transport/address.ts";
import { shellWord } from "../../lib/transport/address-hints.ts";
import { isRegistryAddress } from "../../lib/transport/registry-scheme.ts";
import type { ArgumentSyntax } from "../input/arguments.ts";
import { type ConnectionFlags, flagsFromEnvironment } from "../input/flags.ts";
import { hostIds } from "../input/plugin-flags.ts";
import { usageError } from "../output/exit-code.ts";
import { fileSystem } from "../system/builtins.ts";

/** Which server a command talks to, and how. */
export interface Target {
  /** Undefined for the embedded demo. */
  address: string | undefined;
  flags: ConnectionFlags;
  /** The one method that the command will call, if it knows that. */
  method?: string;
  /** What follows the first word after the address, for hints. */
  argumentWords?: string[];
}

/** Takes the address from the first word, `-a`, `RPC_ADDR` or the profile, and returns the words that remain. */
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
  const address = isAddress ? first : (flags.addr ?? process.env.RPC_ADDR ?? flags.fromProfile?.addr);
  if (address === undefined && /^[A-Z]\w*\.[A-Z]\w*$/.test(second ?? "") && !/^[A-Z]\w*\.[A-Z]/.test(first)) {
    throw usageError(`${withoutSecrets(first)} is not an address`, hintForAddress(first));
  }
  const rest = isAddress ? words.slice(1) : words;
  return [{ address, flags, argumentWords: rest.slice(1) }, rest];
}

function hintForAddress(word: string): string {
  if (/^[a-z][\w-]*$/i.test(word))
    return `write host:port, or :port for this machine; for a profile, write -p ${word}`;
  if (!word.includes("/")) return "write host:port, or :port for this machine";
  if (fileSystem().statSync(word, { throwIfNoEntry: false })?.isFile())
    return `for a go-plugin plugin write ${shellWord(`plugin://${word}`)}`;
  const isWebAddress = /^(localhost|\w[^/]*\.\w+)\//.test(word) && !fileSystem().existsSync(word);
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

/** The parts of an address. One that is malformed has none here: the client reports it. */
export function partsOf(address: string | undefined): Address | undefined {
  try {
    const parts = address === undefined ? undefined : readAddress(address);
    return parts && outlineOf(parts.protocol) && parts;
  } catch {
    return undefined;
  }
}

/** What the protocol at an address is like. The demo has the default one. */
export function outlineAt(address: string | undefined): Outline {
  return outlineOf(partsOf(address)?.protocol);
}

/** Whether arguments are a list of parameters. */
export function isPositional(address: string | undefined): boolean {
  return outlineAt(address).arguments.positional === true;
}

/** Whether the server can push messages or call back. */
export function speaksUnasked(address: string | undefined): boolean {
  const outline = outlineAt(address);
  return carries(outline, "push") || outline.calls.multiplexed === true;
}

/** How words are read as an argument for this server. */
export function syntaxFor(target: Target, wrap = true): ArgumentSyntax {
  const { positional = false, mayBeList, typed, byteCodecs = [] } = outlineAt(target.address).arguments;
  const settings = settingsFor(target);
  return {
    positional: wrap && positional,
    mayBeList,
    hasTypes: (typed && settings.probe !== false) || Boolean(settings.go || settings.reflect),
    hasGoMethods: !positional && !mayBeList,
    bytes: byteCodecs.includes(settings.codec ?? ""),
    ids: partsOf(target.address)?.plugin ? (hostIds(settings) ?? new Map()) : undefined,
  };
}

/** The flags, over the variables that suit the address, over the profile. */
export function settingsFor({ address, flags }: Target): ConnectionFlags {
  const variables = flagsFromEnvironment();
  const given = withOneSpelling(flags);
  const stated =
    Object.keys(variables).length === 0 ? given : { ...usableWith(address, variables), ...given };
  return flags.fromProfile ? overProfile(stated, flags.fromProfile, address) : stated;
}

/** The lines of both, but for those of `lower` whose name `upper` has too. */
function overLines(
  upper: string[] | undefined,
  lower: string[] | undefined,
  nameOf: (line: string) => string,
) {
  if (!upper || !lower) return upper ?? lower;
  return [...lower.filter((line) => !upper.map(nameOf).includes(nameOf(line))), ...upper];
}

/** With its own address, a profile's settings must be usable, as flags must. With another, they are like variables. */
function overProfile(
  stated: ConnectionFlags,
  profile: ConnectionFlags,
  address: string | undefined,
): ConnectionFlags {
  const usable = address !== undefined && address === profile.addr ? profile : usableWith(address, profile);
  return {
    ...usable,
    ...Object.fromEntries(Object.entries(stated).filter(([, value]) => value !== undefined)),
    header: overLines(stated.header, usable.header, (line) => line.split(":")[0].toLowerCase()),
    meta: overLines(stated.meta, usable.meta, (line) => line.split("=")[0]),
  };
}

function withOneSpelling({ schema, ...flags }: ConnectionFlags): ConnectionFlags {
  return schema ? { ...flags, go: [...(flags.go ?? []), ...schema] } : flags;
}

/** A flag must be usable with the address; a variable that is set for other servers' sake is passed over. */
function usableWith(address: string | undefined, variables: ConnectionFlags): ConnectionFlags {
  const parts = partsOf(address);
  const outline = outlineAt(address);
  const isBare = parts?.http === "auto";
  const isWeb = parts?.http === "http" || parts?.http === "ws";
  const isRegistry = isRegistryAddress(address);
  const hasSecureServers = isRegistry && parts?.query?.includes("servers=tls");
  const {
    cacert,
    cert,
    key,
    servername,
    insecure,
    path,
    post,
    contentType,
    debugPath,
    user,
    header,
    codec,
    meta,
    token,
    gzip,
    heartbeat,
    cookie,
    dispense,
    pluginVersion,
    pluginArg,
    autoMtls,
    hostService,
    group,
    ...general
  } = variables;
  return {
    ...general,
    ...((isBare || parts?.tls || hasSecureServers) && { cacert, cert, key, servername, insecure }),
    ...((isBare || isWeb) && { path, header }),
    ...(isWeb && { debugPath }),
    ...(parts?.plugin && { dispense, hostService }),
    ...(parts?.plugin && parts.network === "stdio" && { cookie, pluginVersion, pluginArg, autoMtls }),
    // Scripts keep a bare user name in RPC_USER for other programs.
    ...((isWeb || isRegistry) && user?.includes(":") && { user }),
    ...(isRegistry && { group }),
    ...(carries(outline, "metadata") && { meta }),
    ...(carries(outline, "token") && { token }),
    ...(parts?.http === "http" && carries(outline, "post") && { post }),
    ...(carries(outline, "contentType") && { contentType }),
    ...(carries(outline, "gzip") && { gzip }),
    ...(carries(outline, "heartbeat") && { heartbeat }),
    ...(outline.arguments.codecs && { codec }),
  };
}
