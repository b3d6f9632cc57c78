import { inputError } from "../../base/error.ts";
import {
  type Address,
  DEFAULT_PROTOCOL,
  httpPartOf,
  REGISTRIES,
  splitAddress,
} from "../../transport/address.ts";
import { spell } from "../../transport/address-hints.ts";
import { BIRPC_OUTLINE } from "../birpc/outline.ts";
import { type CustomProtocol, fromCustom } from "../custom-protocol.ts";
import { DUPLEX_OUTLINE, QTALK_OUTLINE } from "../duplex/outlines.ts";
import { JSONRPC2_OUTLINE } from "../jsonrpc2/outline.ts";
import { LSP_OUTLINE } from "../lsp/outline.ts";
import { MSGPACK_SPEC_OUTLINE } from "../msgpackspec/outline.ts";
import { GOB } from "../netrpc/gob.ts";
import {
  CBOR_OUTLINE,
  CONSUL_OUTLINE,
  JSONRPC_OUTLINE,
  MSGPACK_EXT_OUTLINE,
  MSGPACK_OUTLINE,
  NOMAD_OUTLINE,
} from "../netrpc/outlines.ts";
import type { Outline } from "../outline.ts";
import type { Listing, Protocol } from "../protocol.ts";
import { RPCX_OUTLINE } from "../rpcx/outline.ts";

/** The code is loaded on demand, so that a call loads only the protocol that it uses. */
type ProtocolRow = [outline: Outline, load: () => Protocol | Promise<Protocol>];

const ROWS: ProtocolRow[] = [
  [GOB, () => GOB],
  [BIRPC_OUTLINE, async () => (await import("../birpc/protocol.ts")).BIRPC],
  [JSONRPC_OUTLINE, async () => (await import("../netrpc/jsonrpc.ts")).JSONRPC],
  [JSONRPC2_OUTLINE, async () => (await import("../jsonrpc2/protocol.ts")).JSONRPC2],
  [LSP_OUTLINE, async () => (await import("../lsp/protocol.ts")).LSP],
  [MSGPACK_OUTLINE, async () => (await import("../netrpc/msgpack.ts")).MSGPACK],
  [MSGPACK_EXT_OUTLINE, async () => (await import("../netrpc/msgpack.ts")).MSGPACK_EXT],
  [MSGPACK_SPEC_OUTLINE, async () => (await import("../msgpackspec/protocol.ts")).MSGPACK_SPEC],
  [CBOR_OUTLINE, async () => (await import("../netrpc/cbor.ts")).CBOR],
  [CONSUL_OUTLINE, async () => (await import("../netrpc/msgpack.ts")).CONSUL],
  [NOMAD_OUTLINE, async () => (await import("../netrpc/msgpack.ts")).NOMAD],
  [RPCX_OUTLINE, async () => (await import("../rpcx/protocol.ts")).RPCX],
  [QTALK_OUTLINE, async () => (await import("../duplex/protocol.ts")).QTALK],
  [DUPLEX_OUTLINE, async () => (await import("../duplex/protocol.ts")).DUPLEX],
];

const PROTOCOLS = new Map(ROWS.map((row) => [row[0].name, row]));

/** What `detect` tries, in order. Each also recognises related protocols, as jsonrpc2 does jsonrpc, and gob birpc. */
export const DETECTABLE = [
  "jsonrpc2",
  "lsp",
  "gob",
  "msgpack",
  "cbor",
  "msgpackspec",
  "duplex",
  "jsonrpc",
  "rpcx",
];

function rowOf(name: string): ProtocolRow {
  const row = PROTOCOLS.get(name);
  if (row) return row;
  const schemes = ["tcp", "tls", "unix", "http", "https", ...PROTOCOLS.keys(), "plugin"].join(", ");
  const hint = /^(redis|etcd)/.test(name) ? REGISTRIES : `use one of ${schemes}`;
  throw inputError(`unknown scheme ${JSON.stringify(name)}`, hint);
}

/** The one reflection service that a custom protocol can say its servers have. */
const reflectAsRpcx: Listing["reflect"] = async (call) =>
  (await import("../rpcx/reflection.ts")).reflect(call);

export function loadProtocol(
  protocol: string | Protocol | CustomProtocol = DEFAULT_PROTOCOL,
): Protocol | Promise<Protocol> {
  if (typeof protocol !== "string")
    return "calls" in protocol && "addresses" in protocol ? protocol : fromCustom(protocol, reflectAsRpcx);
  const [, load] = rowOf(protocol);
  return load();
}

export function outlineOf(name = DEFAULT_PROTOCOL): Outline {
  return rowOf(name)[0];
}

/** The parts of an address in any spelling, with no regard to whether they are complete. Fails with an input error. */
export function readAddress(text: string): Address {
  const url = ROWS.map(([{ addresses }]) => addresses.respell?.(text)).find(Boolean);
  return splitAddress(text, url);
}

/** Reads an address and fills in its protocol's default port. Fails with an input error. */
export function parseAddress(text: string): Address {
  const address = readAddress(text);
  const { defaultPort, web } = outlineOf(address.protocol).addresses;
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

/** As `parseAddress`, but refuses credentials: a listener would ignore them, and only seem to be protected. */
export function parseListenAddress(text: string): Address {
  const address = parseAddress(text);
  if (address.userinfo !== undefined || address.query !== undefined)
    throw inputError("an address to listen on cannot hold a user, a password or a query");
  return address;
}

/** How a protocol reaches a server that speaks HTTP, if it can. */
export function webTransportOf(name: string): "http" | "ws" | undefined {
  return PROTOCOLS.get(name)?.[0].addresses.web;
}

/** Fails with an input error if `codec` is not one that the protocol offers. */
export function chooseCodec(
  { name, arguments: { codecs } }: Outline,
  codec: string | undefined,
): string | undefined {
  if (codec === undefined || codecs?.includes(codec)) return codec ?? codecs?.[0];
  const hint = codecs ? `use ${codecs.join(", ")}` : "the address's scheme chooses the protocol";
  throw inputError(`${name} has no codec ${JSON.stringify(codec)}`, hint);
}
