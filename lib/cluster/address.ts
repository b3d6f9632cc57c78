import { inputError } from "../base/error.ts";
import { type Address, formatHostPort, splitAddress, withoutSecrets } from "../transport/address.ts";
import { percentDecode } from "../transport/credentials.ts";
import { type RegistryKind, readRegistryScheme } from "../transport/registry-scheme.ts";
import { asksForTls, type TlsOptions } from "../transport/tls.ts";

interface Credentials {
  /** Empty for Redis's default user. */
  name: string;
  password: string;
}

/** Where a registry is, and which cluster in it is meant. */
export interface RegistryAddress {
  kind: RegistryKind;
  /** In its explicit spelling, without secrets. */
  text: string;
  /** The registry's own host and port. */
  place: Address;
  /** What the cluster's keys may start with: its base path with a slash in front, without one, or both. */
  roots: string[];
  /** The values of `BasePath` that the address may mean, the likeliest first. rpcx keeps a slash at the end too. */
  bases: string[];
  credentials: Credentials | undefined;
  /** The number of the Redis database. */
  database: number;
  /** The servers speak TLS, which a registry's entries do not say. */
  serversUseTls: boolean;
}

const DEFAULT_PORTS = { redis: 6379, etcd: 2379 };
const SETTINGS = { db: /^\d{1,5}$/, slash: /^(yes|no)$/, servers: /^tls$/ };

function readSettings({ query, text }: Address, kind: RegistryKind): URLSearchParams {
  const settings = new URLSearchParams(query);
  for (const [name, value] of settings) {
    const isKnown = Object.hasOwn(SETTINGS, name) && (name !== "db" || kind === "redis");
    if (isKnown && SETTINGS[name as keyof typeof SETTINGS].test(value)) continue;
    // The setting is not repeated in the error: it may be a secret.
    const hint = `it takes servers=tls, slash=yes or slash=no${kind === "redis" ? ", and db=NUMBER" : ""}`;
    throw inputError(`${text} has a query that a registry's address cannot have`, hint);
  }
  return settings;
}

/** The `user` option overrides the credentials in the address, as it does over HTTP. */
function readCredentials({ userinfo }: Address, user: string | undefined): Credentials | undefined {
  if (user?.includes(":") === false) throw inputError("--user takes NAME:PASSWORD");
  const pair = user ?? userinfo;
  if (!pair) return undefined;
  const decode = (part: string) => (user === undefined ? percentDecode(part).toString() : part);
  // As for redis-cli, a single word is a password.
  const colon = pair.indexOf(":");
  return { name: decode(pair.slice(0, Math.max(colon, 0))), password: decode(pair.slice(colon + 1)) };
}

function rootsOf(base: string, slash: string | null): string[] {
  if (slash === null) return [`/${base}`, base];
  return slash === "yes" ? [`/${base}`] : [base];
}

/** Fails with an input error if the address is malformed, or would leave one of the options unused. */
export function parseRegistryAddress(
  given: string,
  options: { user?: string; tls?: TlsOptions },
): RegistryAddress {
  const scheme = readRegistryScheme(given);
  if (!scheme)
    throw inputError("a registry's address is rpcx+redis://host:port/BASE or rpcx+etcd://host:port/BASE");
  const { kind } = scheme;
  const [hosts] = withoutSecrets(given).split("://")[1].split("/");
  if (hosts.includes(","))
    throw inputError(
      "a registry's address names one host, not a list",
      "write any one member of its cluster",
    );
  const parts = splitAddress(given, scheme.url);
  const path = (parts.httpPath ?? "").split("/").filter(Boolean).join("/");
  if (path === "")
    throw inputError(`${parts.text} has no base path`, "end it with the servers' BasePath, such as /rpcx");
  const settings = readSettings(parts, kind);
  const port = parts.port ?? DEFAULT_PORTS[kind];
  const query = String(settings) && `?${settings}`;
  const text = `rpcx+${kind}${parts.tls ? "+tls" : ""}://${formatHostPort(parts.host, port)}/${path}${query}`;
  const serversUseTls = settings.has("servers");
  if (asksForTls(options.tls) && !parts.tls && !serversUseTls) {
    const hint = `write rpcx+${kind}+tls:// if the registry does, and add ?servers=tls if its servers do`;
    throw inputError(`TLS settings were given, but ${text} does not use TLS`, hint);
  }
  const credentials = readCredentials(parts, options.user);
  if (kind === "etcd" && credentials?.name === "")
    throw inputError("etcd needs a user's name with the password", "write NAME:PASSWORD@ before the host");
  const roots = rootsOf(percentDecode(path).toString(), settings.get("slash"));
  const endings = parts.httpPath?.endsWith("/") ? ["/", ""] : ["", "/"];
  return {
    kind,
    text,
    place: { ...parts, port, httpPath: undefined, query: undefined },
    roots,
    bases: endings.flatMap((ending) => roots.map((root) => root + ending)),
    credentials,
    database: Number(settings.get("db")),
    serversUseTls,
  };
}
