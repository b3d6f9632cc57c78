import { inputError } from "../error.ts";

/** Where a server is and how to reach it. */
export interface Address {
  /** As it was written, without any secret. */
  text: string;
  /** The scheme's protocol part; `gob` when it has none. */
  protocol: string;
  network: "tcp" | "unix" | "stdio";
  tls: boolean;
  /** What HTTP exchange comes first. `auto` is for a bare `host:port`, where the server decides. */
  http: "none" | "http" | "ws" | "auto";
  /** Empty for this machine. */
  host: string;
  port: number | undefined;
  /** The socket's path, or the command to run. */
  location: string;
  httpPath: string | undefined;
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
]);
const RPCX_SPELLING = /^(tcp|unix|http|wss?)@/;
const SCHEME_AND_REST = /^([a-z][a-z\d+]*):\/\/(.*)$/is;
const HOST_PORT = /^(?:\[([\da-fA-F:.]+(?:%[\w.-]+)?)\]|([^\s:/@[\]]*))(?::(\d*))?$/;
const EXAMPLES = "write host:port, :port, unix:///path, or a URL such as tls://host:port";

export function formatHostPort(host: string, port: number): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** Splits an address into its parts. Fails with an input error that says what is wrong. */
export function splitAddress(text: string): Address {
  if (text.trim() === "") throw inputError("the address is empty", EXAMPLES);
  const url = text.includes("@") ? text.replace(RPCX_SPELLING, "rpcx+$1://") : text;
  const [, scheme, rest = url] = (url.includes("://") && SCHEME_AND_REST.exec(url)) || [];
  const address: Address = {
    text,
    protocol: "gob",
    network: "tcp",
    tls: false,
    http: scheme ? "none" : "auto",
    host: "",
    port: undefined,
    location: "",
    httpPath: undefined,
  };
  scheme
    ?.toLowerCase()
    .split("+")
    .forEach((part, index) => {
      if (TRANSPORTS.has(part)) Object.assign(address, TRANSPORTS.get(part));
      else if (index === 0) address.protocol = part;
      else
        throw inputError(
          `unknown transport "${part}" in ${text}`,
          `use ${[...TRANSPORTS.keys()].join(", ")}`,
        );
    });
  if (address.network !== "tcp") return { ...address, location: rest };
  const slash = rest.includes("/") ? rest.indexOf("/") : rest.length;
  const [authority, path] = [rest.slice(0, slash), rest.slice(slash)];
  if (authority.includes("@")) {
    throw inputError("an address cannot hold a user or password", "pass credentials with -H or --token");
  }
  const [match, ipv6, name, digits] = HOST_PORT.exec(authority) ?? [];
  if (!match) {
    const hint = !scheme && path ? `for a Unix socket write unix://${text}` : EXAMPLES;
    throw inputError(`bad address ${JSON.stringify(text)}`, hint);
  }
  const takesPath = address.http === "http" || address.http === "ws";
  if (path.length > 1 && !takesPath)
    throw inputError(`${text} has a path, which only http and ws addresses take`);
  if (digits === "" || Number(digits) > 65_535)
    throw inputError(`bad port in ${text}`, "a port is 0 to 65535");
  const httpPort = takesPath ? (address.tls ? 443 : 80) : undefined;
  return {
    ...address,
    host: ipv6 ?? name,
    port: digits === undefined ? httpPort : Number(digits),
    httpPath: takesPath && path.length > 1 ? path : undefined,
  };
}

/** The address in its explicit spelling. */
export function formatAddress(address: Address): string {
  const { protocol, network, tls, http, host, port, location, httpPath = "" } = address;
  const place = network === "tcp" ? formatHostPort(host, port ?? 0) + httpPath : location;
  if (http === "auto") return place;
  const layer = http === "none" ? tls && "tls" : http + (tls ? "s" : "");
  const scheme = [protocol !== "gob" && protocol, layer, network !== "tcp" && network]
    .filter(Boolean)
    .join("+");
  return `${scheme || "tcp"}://${place}`;
}
