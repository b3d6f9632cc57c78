import { type Address, DEFAULT_PROTOCOL, formatAddress } from "./address.ts";

// A hint names a whole address, with the protocol and the network of the one that failed, and only when the
// server has shown what it is. Otherwise it names the command that finds out.

export function shellWord(text: string): string {
  return /^[\w+:/.%@=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** An address to paste into a shell. Its secrets are asked for, since they cannot be shown. */
export function spell(address: Address): string {
  const secrets = [
    address.userinfo !== undefined && "user and password",
    address.query !== undefined && "query",
  ];
  const missing = secrets.filter(Boolean).join(", and ");
  return shellWord(formatAddress(address)) + (missing && ` with the same ${missing}`);
}

export function withTls(address: Address): string {
  return spell({ ...address, tls: true, http: address.http === "auto" ? "none" : address.http });
}

export function withoutTls(address: Address): string {
  // A bare address reaches a gob server whether it is raw or HTTP.
  const canBeBare =
    address.http === "none" &&
    address.network === "tcp" &&
    address.protocol === DEFAULT_PROTOCOL &&
    !address.yamux &&
    !address.plugin;
  return spell({ ...address, tls: false, http: canBeBare ? "auto" : address.http });
}

/** With `path`, the server is known to speak HTTP, and only what the path takes is in doubt. */
export function detectHint(
  address: Address | undefined,
  doubt: "port" | "path" = "port",
): string | undefined {
  if (address === undefined || address.network === "stdio") return undefined;
  const web: Address = { ...address, protocol: DEFAULT_PROTOCOL, http: "http", yamux: false, plugin: false };
  const http = address.network === "tcp" && !address.tls ? "auto" : "none";
  const port: Address = { ...web, http, httpPath: undefined, query: undefined, userinfo: undefined };
  return `rpc detect ${spell(doubt === "path" ? web : port)} prints the address to use`;
}
