import type { Outline } from "../outline.ts";

const NET_RPC = { addresses: { web: "http" }, arguments: {}, calls: { needsService: true } } as const;
const SHARED_PORT = { ...NET_RPC, calls: { needsService: true, hangsUpAfterError: true } };

export const GOB_OUTLINE: Outline = { ...NET_RPC, name: "gob", arguments: { typed: true } };
export const JSONRPC_OUTLINE: Outline = {
  ...NET_RPC,
  name: "jsonrpc",
  arguments: { positionalIfRaw: true },
  calls: { features: ["oneway", "push", "post"] },
  // These are the words of Open vSwitch.
  reasonFor: ({ message }) => (message === "unknown method" ? "not-found" : undefined),
};
export const MSGPACK_OUTLINE: Outline = { ...NET_RPC, name: "msgpack" };
export const MSGPACK_EXT_OUTLINE: Outline = { ...NET_RPC, name: "msgpackext" };
export const CBOR_OUTLINE: Outline = { ...NET_RPC, name: "cbor" };

// The byte that selects RPC in Nomad selects Raft in Consul, so the scheme must say which server it is.
export const CONSUL_OUTLINE: Outline = {
  ...SHARED_PORT,
  name: "consul",
  addresses: { defaultPort: 8300, selector: { rpc: 0x00, tls: 0x03 } },
};
export const NOMAD_OUTLINE: Outline = {
  ...SHARED_PORT,
  name: "nomad",
  addresses: { defaultPort: 4647, selector: { rpc: 0x01, tls: 0x04 } },
};
