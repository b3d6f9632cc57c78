import { inputError } from "../error.ts";
import { type Address, httpPartOf, splitAddress } from "../transport/address.ts";
import { spell } from "../transport/address-hints.ts";
import { GOB } from "./netrpc/gob.ts";
import type { Protocol } from "./protocol.ts";

interface Row {
  /** Lazy, so that a call loads only the protocol that it uses. */
  load(): Protocol | Promise<Protocol>;
  defaultPort?: number;
  /** The transport to suggest for a server that speaks HTTP. */
  web?: "http" | "ws";
}

const PROTOCOLS = new Map<string, Row>([
  ["gob", { load: () => GOB, web: "http" }],
  ["jsonrpc", { load: async () => (await import("./netrpc/jsonrpc.ts")).JSONRPC, web: "http" }],
  ["jsonrpc2", { load: async () => (await import("./jsonrpc2/protocol.ts")).JSONRPC2, web: "http" }],
  ["msgpack", { load: async () => (await import("./netrpc/msgpack.ts")).MSGPACK, web: "http" }],
  ["consul", { load: async () => (await import("./netrpc/msgpack.ts")).CONSUL, defaultPort: 8300 }],
  ["nomad", { load: async () => (await import("./netrpc/msgpack.ts")).NOMAD, defaultPort: 4647 }],
  ["rpcx", { load: async () => (await import("./rpcx/protocol.ts")).RPCX, web: "http" }],
  ["qtalk", { load: async () => (await import("./duplex/protocol.ts")).QTALK, web: "ws" }],
  ["duplex", { load: async () => (await import("./duplex/protocol.ts")).DUPLEX, web: "ws" }],
]);

/** What `detect` tries, in order. Each of these also recognises its close kin. */
export const DETECTABLE = ["jsonrpc2", "gob", "msgpack", "duplex", "rpcx"];

function rowOf(name: string): Row {
  const row = PROTOCOLS.get(name);
  if (row) return row;
  const schemes = ["tcp", "tls", "unix", "http", "https", ...PROTOCOLS.keys()].join(", ");
  throw inputError(`unknown scheme ${JSON.stringify(name)}`, `use one of ${schemes}`);
}

export function loadProtocol(protocol: string | Protocol = "gob"): Protocol | Promise<Protocol> {
  return typeof protocol === "string" ? rowOf(protocol).load() : protocol;
}

/** Reads an address and fills in its protocol's default port. Fails with an input error. */
export function parseAddress(text: string): Address {
  const address = splitAddress(text);
  const { defaultPort, web } = rowOf(address.protocol);
  if (address.network !== "tcp") return address;
  const port = address.port ?? defaultPort;
  if (port === undefined)
    throw inputError(`the address ${address.text} has no port`, "write host:port, or :port for this machine");
  const httpPart = address.http === "none" ? httpPartOf(address) : undefined;
  if (httpPart) {
    const hint = web && `use ${spell({ ...address, port, http: web })}`;
    throw inputError(`${address.text} has ${httpPart}, which only http and ws addresses take`, hint);
  }
  return { ...address, port };
}

/** As `parseAddress`. A password that a listener ignored would pass for protection. */
export function parseListenAddress(text: string): Address {
  const address = parseAddress(text);
  if (address.userinfo !== undefined || address.query !== undefined)
    throw inputError("an address to listen on cannot hold a user, a password or a query");
  return address;
}

/** How a protocol reaches a server that speaks HTTP, if it can. */
export function webTransportOf(name: string): "http" | "ws" | undefined {
  return PROTOCOLS.get(name)?.web;
}

/** Fails with an input error if `codec` is not one that the protocol offers. */
export function chooseCodec(protocol: Protocol, codec: string | undefined): string | undefined {
  if (codec === undefined || protocol.codecs?.includes(codec)) return codec ?? protocol.codecs?.[0];
  const hint = protocol.codecs
    ? `use ${protocol.codecs.join(", ")}`
    : "the address's scheme chooses the protocol";
  throw inputError(`${protocol.name} has no codec ${JSON.stringify(codec)}`, hint);
}
