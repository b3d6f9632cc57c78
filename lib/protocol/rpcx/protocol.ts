import { DECODING } from "../../dialect/rpcx.ts";
import type { Protocol } from "../protocol.ts";
import { RpcxClient } from "./client.ts";
import { respondAsGateway } from "./gateway.ts";
import { RPCX_OUTLINE } from "./outline.ts";
import { reflect } from "./reflection.ts";
import { RpcxServer } from "./server.ts";

/** `github.com/smallnest/rpcx`. */
export const RPCX: Protocol = {
  ...RPCX_OUTLINE,
  listing: { reflect },
  // rpcx's first byte also selects one of Consul's protocols, so it is sent only to a server with this header.
  detection: { fingerprint: "x-rpcx-errormessage" },
  http: { path: "/_rpcx_", connected: "Connected to rpcx", anyPath: true, respond: respondAsGateway },
  decoding: DECODING,
  watching: async () => (await import("./watching.ts")).WATCHING,
  client: (wire, events, options) => new RpcxClient(wire, events, options),
  server: (wire, host, options) => new RpcxServer(wire, host, options),
};
