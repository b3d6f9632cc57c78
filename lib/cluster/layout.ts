// How rpcx lays a cluster out in any registry: BASE/SERVICE/NETWORK@PLACE holds a server's metadata as a URL query.
import { RpcError } from "../base/error.ts";
import type { FoundEntry, RegistryEntry } from "./store.ts";

/** One server of one service, as a registry lists it. */
export interface RegisteredServer {
  service: string;
  /** In rpcx's spelling, such as `tcp@10.0.0.5:8972`. */
  address: string;
  /** Only an active server is called. An entry that is not in rpcx's form is unreadable. */
  state: "active" | "inactive" | "unreadable";
  groups: string[];
  weight: number;
  /** All that the entry says, as a URL query. */
  metadata: string;
}

/** A socket's path has slashes of its own, and rpcx takes a place with no network for TCP. */
const SERVICE_AND_SERVER = /^(.+?)\/(\w+@.+|[^/@]*:\d+)$/s;
const NETWORK_AND_PLACE = /^(?:(\w+)@)?(.*)$/s;
/** Only a host and a port pass, so that an entry cannot add a path, a query or a user to what is dialled. */
const HOST_AND_PORT = /^(\[[\w:.%-]+\]|[\w.-]*):\d+$/;
/** The transport of each of rpcx's networks, without TLS and with it. */
const TRANSPORTS = new Map([
  ["tcp", { plain: "tcp", secure: "tls" }],
  ["tcp4", { plain: "tcp", secure: "tls" }],
  ["tcp6", { plain: "tcp", secure: "tls" }],
  ["unix", { plain: "unix", secure: "tls+unix" }],
  ["http", { plain: "http", secure: "https" }],
  ["ws", { plain: "ws", secure: "wss" }],
  ["wss", { plain: "wss", secure: "wss" }],
]);

function serverOf(service: string, address: string, metadata: string | undefined): RegisteredServer {
  const values = new URLSearchParams(metadata);
  const weight = values.get("weight") ?? "";
  const stated = values.get("state") === "inactive" ? "inactive" : "active";
  return {
    service,
    address,
    state: metadata === undefined ? "unreadable" : stated,
    groups: values.getAll("group").filter(Boolean),
    // As in rpcx, whatever is not a whole number counts as 1.
    weight: /^[+-]?\d{1,15}$/.test(weight) ? Number(weight) : 1,
    metadata: metadata ?? "",
  };
}

/** What follows the base in a key. */
function pathIn(key: string, roots: string[]): string {
  const root = roots.find((each) => key.startsWith(`${each}/`)) ?? key;
  return key.slice(root.length).replace(/^\/+/, "");
}

/** The services that have a folder or a server among a registry's entries. */
export function servicesIn(entries: FoundEntry[], roots: string[]): Set<string> {
  const paths = entries.map(({ key }) => pathIn(key, roots));
  return new Set(paths.map((path) => SERVICE_AND_SERVER.exec(path)?.[1] ?? path));
}

/** The servers among a registry's entries, by service and address. */
export function serversIn(entries: FoundEntry[], roots: string[]): RegisteredServer[] {
  const servers = new Map<string, RegisteredServer>();
  for (const { key, value } of entries) {
    const match = SERVICE_AND_SERVER.exec(pathIn(key, roots));
    if (!match) continue;
    const [, service, address] = match;
    // A server that is listed under both roots is still one server.
    servers.set(`${service} ${address}`, serverOf(service, address, value));
  }
  return [...servers].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, server]) => server);
}

/** The entries that mark a base and its services. Clients in Go expect them. */
export function folderEntriesFor(root: string, services: string[]): RegistryEntry[] {
  const ofServices = services.map((service) => ({ key: `${root}/${service}`, value: service }));
  return [{ key: root, value: "rpcx_path" }, ...ofServices];
}

export function keyOf(root: string, service: string, server: string): string {
  return `${root}/${service}/${server}`;
}

/** The URL that reaches a registered server. Fails with a connection error if it cannot be dialled. */
export function urlOf(server: string, usesTls: boolean): { url: string; tls: boolean } {
  const [, network = "tcp", place] = NETWORK_AND_PLACE.exec(server) as RegExpExecArray;
  const transports = TRANSPORTS.get(network);
  if (!transports) throw new RpcError("connection", `cannot connect to ${server}: rpc has no ${network}`);
  if (network !== "unix" && !HOST_AND_PORT.test(place))
    throw new RpcError("connection", `cannot connect to ${server}: that is not a host and a port`);
  const tls = usesTls || network === "wss";
  return { url: `rpcx+${tls ? transports.secure : transports.plain}://${place}`, tls };
}
