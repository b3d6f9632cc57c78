import { inputError } from "../base/error.ts";

/** What an address means when its scheme names no protocol. */
export const DEFAULT_PROTOCOL = "gob";

/** Where a server is and how to reach it. */
export interface Address {
  /** As it was written, without any secret. */
  text: string;
  /** The scheme's protocol part, or else the default. */
  protocol: string;
  /** `stdio` is a program that the client starts: a command, or a plugin. */
  network: "tcp" | "unix" | "stdio";
  tls: boolean;
  /** The protocol runs on a stream of a yamux session. */
  yamux?: boolean;
  /** The server is a go-plugin plugin. */
  plugin?: boolean;
  /** What HTTP exchange comes first. `auto` is for a bare `host:port`, where the server decides. */
  http: "none" | "http" | "ws" | "auto";
  /** Empty for this machine. */
  host: string;
  port: number | undefined;
  /** The socket's path, or the command to run. */
  location: string;
  /** Percent-encoded, and without the query. */
  httpPath: string | undefined;
  /** With its question mark. It may hold a key, so it is never shown. */
  query?: string;
  /** The `user:password` before the host, still percent-encoded. It is never shown. */
  userinfo?: string;
}

const TRANSPORTS = new Map<string, Partial<Address>>([
  ["tcp", {}],
  ["tls", { tls: true }],
  ["unix", { network: "unix" }],
  ["stdio", { network: "stdio" }],
  ["http", { http: "http" }],
  ["https", { http: "http", tls: true }],
  ["ws", { http: "ws" }],
  ["wss", { http: "ws", tls: true }],
  ["yamux", { yamux: true }],
]);
const SCHEME_AND_REST = /^([a-z][a-z\d+]*):\/\/(.*)$/is;
const HOST_PORT = /^(?:\[([\da-fA-F:.]+(?:%[\w.-]+)?)\]|([^\s:/?#@[\]]*))(?::(\d*))?$/;
const EXAMPLES = "write host:port, :port, unix:///path, or a URL such as tls://host:port";
const ESCAPES = "in a password, write / as %2F, ? as %3F and # as %23";
export const REGISTRIES = "an rpcx registry is rpcx+redis://host:port/BASE or rpcx+etcd://host:port/BASE";

export function formatHostPort(host: string, port: number): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/**
 * Whether the host may really stand after a later `@`, because a password holds a bare `/`, `?` or `#`. Taken as
 * it is written, such an address would send the rest of the password to a host that is named by its beginning.
 */
function mayHideHost(authority: string, target: string): boolean {
  if (!target.includes("@") || !authority.includes(":")) return false;
  const isHostAndPath = /^[^@]+:\d+$/.test(authority) && target.startsWith("/");
  if (isHostAndPath) return false;
  const endsInUserAndName = authority.includes("@") && !/:\d+$/.test(authority);
  return endsInUserAndName || /@[^/?#@]*:\d+(?:[/?#]|$)/.test(target);
}

/** An address as it may be shown or stored: without its user, password, query and fragment. */
export function withoutSecrets(text: string): string {
  const [prefix] = /^(?:[a-z][a-z\d+]*:\/\/|\w+@)?/i.exec(text) as RegExpExecArray;
  if (/unix|stdio|^plugin:/i.test(prefix)) return text;
  const rest = text.slice(prefix.length);
  const [authority] = rest.split(/[/?#]/, 1);
  const hostStart = authority.lastIndexOf("@") + 1;
  // In a malformed address, a password with a slash in it may reach as far as the last @.
  const isClear =
    HOST_PORT.test(authority.slice(hostStart)) && !mayHideHost(authority, rest.slice(authority.length));
  const start = isClear ? hostStart : rest.lastIndexOf("@") + 1;
  return prefix + rest.slice(start).split(/[?#]/, 1)[0];
}

/** Splits what follows the host. A fragment is dropped, and what HTTP cannot carry is percent-encoded. */
export function splitTarget(target: string): { path: string; query: string | undefined } {
  const [sent] = target.split("#", 1);
  const encoded = sent.toWellFormed().replace(/[ \x80-\uffff]+/g, encodeURIComponent);
  const mark = encoded.indexOf("?");
  if (mark < 0) return { path: encoded, query: undefined };
  return { path: encoded.slice(0, mark), query: encoded.slice(mark) };
}

/** Splits an address into its parts; `url` is its usual spelling, if it has another. Fails with an input error that says what is wrong. */
export function splitAddress(given: string, url = given): Address {
  if (given.trim() === "") throw inputError("the address is empty", EXAMPLES);
  const [, scheme, rest = url] = (url.includes("://") && SCHEME_AND_REST.exec(url)) || [];
  const mayHoldSecrets = given.includes("@") || given.includes("?") || given.includes("#");
  const address = readScheme(scheme, mayHoldSecrets ? withoutSecrets(given) : given);
  if (address.network !== "tcp") return { ...address, location: rest };
  return readPlace(address, rest);
}

function readScheme(scheme: string | undefined, text: string): Address {
  const address: Address = {
    text,
    protocol: DEFAULT_PROTOCOL,
    network: "tcp",
    tls: false,
    http: scheme ? "none" : "auto",
    host: "",
    port: undefined,
    location: "",
    httpPath: undefined,
  };
  for (const [index, part] of (scheme?.toLowerCase().split("+") ?? []).entries()) {
    if (TRANSPORTS.has(part)) Object.assign(address, TRANSPORTS.get(part));
    else if (index === 0 && part === "plugin") address.plugin = true;
    else if (index === 0) address.protocol = part;
    else throw inputError(`unknown transport "${part}" in ${text}`, transportsHint(address.protocol));
  }
  if (address.plugin) return asPluginAddress(address, scheme as string);
  if (address.yamux && address.http !== "none")
    throw inputError(`${text} puts yamux on HTTP`, "yamux runs on tcp, tls, unix or stdio");
  return address;
}

function transportsHint(protocol: string): string {
  const transports = `use ${[...TRANSPORTS.keys()].join(", ")}`;
  return protocol === "rpcx" ? `${transports}; ${REGISTRIES}` : transports;
}

/** A plugin is launched unless the scheme says where a running one listens. */
function asPluginAddress(address: Address, scheme: string): Address {
  if (!scheme.includes("+")) return { ...address, network: "stdio" };
  if (address.http === "none" && address.network !== "stdio" && !address.yamux) return address;
  throw inputError(
    `a plugin cannot be reached as ${address.text}`,
    "write plugin://PATH to launch it, or plugin+unix:///socket or plugin+tcp://host:port to attach",
  );
}

/** Adds what follows the scheme of a TCP address. */
function readPlace(address: Address, rest: string): Address {
  const { text, http, tls } = address;
  const [authority] = rest.split(/[/?#]/, 1);
  const target = rest.slice(authority.length);
  const at = authority.lastIndexOf("@");
  const userinfo = at < 0 ? undefined : authority.slice(0, at);
  const [match, ipv6, name, digits] = HOST_PORT.exec(authority.slice(at + 1)) ?? [];
  const isBare = http === "auto";
  if (isBare && target.startsWith("/") && !authority.includes(":")) {
    const isWebAddress = /^(localhost$|\w.*\.\w)/.test(authority);
    const hint = isWebAddress ? `for HTTP write http://${text}` : `for a Unix socket write unix://${text}`;
    throw inputError(`bad address ${JSON.stringify(text)}`, hint);
  }
  // With no scheme and no password, a word before an @ is one of rpcx's networks that we lack.
  if (match === undefined || (isBare && userinfo?.includes(":") === false)) {
    throw inputError(`bad address ${JSON.stringify(text)}`, target.includes("@") ? ESCAPES : EXAMPLES);
  }
  if (mayHideHost(authority, target))
    throw inputError(
      `it is unclear where the host begins in ${text}`,
      `${ESCAPES}; in a path or a query, write @ as %40`,
    );
  if (digits === "" || Number(digits) > 65_535)
    throw inputError(`bad port in ${text}`, "a port is 0 to 65535");
  const webPort = tls ? 443 : 80;
  const defaultPort = http === "http" || http === "ws" ? webPort : undefined;
  const place = { ...address, host: ipv6 ?? name, port: digits === undefined ? defaultPort : Number(digits) };
  if (target === "" && userinfo === undefined) return place;
  const { path, query } = splitTarget(target);
  return { ...place, httpPath: path.length > 1 ? path : undefined, query, userinfo };
}

/** The first part of an address that only HTTP can carry, in words. */
export function httpPartOf({ httpPath, query, userinfo }: Address): string | undefined {
  if (httpPath !== undefined) return "a path";
  if (query !== undefined) return "a query";
  return userinfo === undefined ? undefined : "a user or password";
}

/** The host and port, the socket or the command, for a message. */
export function placeOf({ network, host, port, location }: Address): string {
  return network === "tcp" ? formatHostPort(host || "localhost", port ?? 0) : location;
}

/** The address in its explicit spelling, without secrets. */
export function formatAddress(address: Address): string {
  const { protocol, network, tls, http, host, port, location, httpPath = "" } = address;
  const place = network === "tcp" ? formatHostPort(host, port ?? 0) + httpPath : location;
  if (http === "auto") return place;
  if (address.plugin && network === "stdio") return `plugin://${place}`;
  const layer = http === "none" ? tls && "tls" : http + (tls ? "s" : "");
  const transports = [address.yamux && "yamux", layer, network !== "tcp" && network].filter(Boolean);
  if (address.plugin) return `plugin+${transports.join("+") || "tcp"}://${place}`;
  const namesProtocol = protocol !== DEFAULT_PROTOCOL || address.yamux;
  const scheme = (namesProtocol ? [protocol, ...transports] : transports).join("+");
  return `${scheme || "tcp"}://${place}`;
}

/** As `formatAddress`, for an address that is to be used rather than shown. */
export function formatWithSecrets(address: Address): string {
  const { network, userinfo, query = "" } = address;
  const text = formatAddress(address);
  if (network !== "tcp") return text;
  return (userinfo === undefined ? text : text.replace("://", () => `://${userinfo}@`)) + query;
}
