import type { Protocol } from "../protocol.ts";
import { RpcxClient } from "./client.ts";
import { ARGUMENTS } from "./decoders.ts";
import { respondAsGateway } from "./gateway.ts";
import { RpcxServer } from "./server.ts";

/** `github.com/smallnest/rpcx`. */
export const RPCX: Protocol = {
  name: "rpcx",
  features: ["oneway", "metadata", "token", "gzip", "heartbeat", "push"],
  codecs: ["msgpack", "json", "raw", "protobuf", "thrift"],
  reflection: true,
  // Its first byte is also one of Consul's selectors.
  fingerprint: "x-rpcx-errormessage",
  http: { path: "/_rpcx_", connected: "Connected to rpcx", anyPath: true, respond: respondAsGateway },
  arguments: ARGUMENTS,
  client: (wire, events, options) => new RpcxClient(wire, events, options),
  server: (wire, host, options) => new RpcxServer(wire, host, options),
};
