import { carries } from "../../lib/protocol/outline.ts";
import { isRegistryAddress } from "../../lib/transport/registry-scheme.ts";
import type { ArgumentSyntax } from "../input/arguments.ts";
import { schemaPaths } from "../input/flags.ts";
import { type ConnectionFlags, flagsFromEnvironment } from "./connection-flags.ts";
import { addressParts, outlineAt, type RpcTarget } from "./target.ts";

/** The settings of a connection. A flag wins over a variable of the environment, and that wins over the profile. */
export function settingsFor({ address, flags }: RpcTarget): ConnectionFlags {
  const variables = flagsFromEnvironment();
  const given = flags.schema ? { ...flags, go: schemaPaths(flags), schema: undefined } : flags;
  const stated =
    Object.keys(variables).length === 0 ? given : { ...usableWith(address, variables), ...given };
  return flags.fromProfile ? overProfile(stated, flags.fromProfile, address) : stated;
}

/** Joins two lists of headers or metadata. Where both have a name, `upper` wins. */
function mergeByName(
  upper: string[] | undefined,
  lower: string[] | undefined,
  nameOf: (line: string) => string,
) {
  if (!upper || !lower) return upper ?? lower;
  return [...lower.filter((line) => !upper.map(nameOf).includes(nameOf(line))), ...upper];
}

/** At the profile's own address, all its settings apply, as flags do. At another, only those that suit it do. */
function overProfile(
  stated: ConnectionFlags,
  profile: ConnectionFlags,
  address: string | undefined,
): ConnectionFlags {
  const usable = address !== undefined && address === profile.addr ? profile : usableWith(address, profile);
  return {
    ...usable,
    ...Object.fromEntries(Object.entries(stated).filter(([, value]) => value !== undefined)),
    header: mergeByName(stated.header, usable.header, (line) => line.split(":")[0].toLowerCase()),
    meta: mergeByName(stated.meta, usable.meta, (line) => line.split("=")[0]),
  };
}

/** Leaves out the settings that do not suit the address, since they may have been set for other servers. */
function usableWith(address: string | undefined, settings: ConnectionFlags): ConnectionFlags {
  const parts = addressParts(address);
  const outline = outlineAt(address);
  const isBare = parts?.http === "auto";
  const isWeb = parts?.http === "http" || parts?.http === "ws";
  const isRegistry = isRegistryAddress(address);
  const hasSecureServers = isRegistry && parts?.query?.includes("servers=tls");
  const conditions: [isMet: unknown, ...keys: (keyof ConnectionFlags)[]][] = [
    [isBare || parts?.tls || hasSecureServers, "cacert", "cert", "key", "servername", "insecure"],
    [isBare || isWeb, "path", "header"],
    [isWeb, "debugPath"],
    [parts?.plugin, "dispense", "hostService"],
    [parts?.plugin && parts.network === "stdio", "cookie", "pluginVersion", "pluginArg", "autoMtls"],
    // Scripts keep a bare user name in RPC_USER for other programs.
    [(isWeb || isRegistry) && settings.user?.includes(":"), "user"],
    [isRegistry, "group"],
    [carries(outline, "metadata"), "meta"],
    [carries(outline, "token"), "token"],
    [parts?.http === "http" && carries(outline, "post"), "post"],
    [carries(outline, "contentType"), "contentType"],
    [carries(outline, "gzip"), "gzip"],
    [carries(outline, "heartbeat"), "heartbeat"],
    [outline.arguments.codecs, "codec"],
  ];
  const unusable: string[] = conditions.flatMap(([isMet, ...keys]) => (isMet ? [] : keys));
  return Object.fromEntries(Object.entries(settings).filter(([key]) => !unusable.includes(key)));
}

/** The words that stand for the broker ids of the host's services: `@host` or `@host1`, then `@host2` and so on. */
function hostIds(services: string[] | undefined): Map<string, number> {
  const ids = new Map(services?.map((_, index) => [`@host${index + 1}`, index + 1]));
  return services ? ids.set("@host", 1) : ids;
}

/** How words are read as an argument for this server. */
export function syntaxFor(target: RpcTarget): ArgumentSyntax {
  const {
    positional = false,
    positionalIfRaw,
    mayBeList,
    typed,
    byteCodecs = [],
  } = outlineAt(target.address).arguments;
  const settings = settingsFor(target);
  return {
    positional,
    positionalIfRaw,
    mayBeList,
    hasTypes: (typed && settings.probe !== false) || Boolean(settings.go || settings.reflect),
    hasGoMethods: !positional && !mayBeList,
    bytes: byteCodecs.includes(settings.codec ?? ""),
    ids: addressParts(target.address)?.plugin ? hostIds(settings.hostService) : undefined,
  };
}
