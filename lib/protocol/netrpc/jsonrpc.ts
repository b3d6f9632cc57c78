import { protocolError } from "../../error.ts";
import { isRecord } from "../../value/data/shapes.ts";
import { JSON_DECODING } from "../go-decoder.ts";
import { deliver, encodeMessage, JsonReader } from "../json-messages.ts";
import type { CodecOptions, IncomingCall, Protocol } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { DEBUG_PAGE, GO_RPC_HTTP } from "./gob.ts";
import { JSONRPC_OUTLINE } from "./outlines.ts";
import { goErrorText } from "./refusal.ts";

function incoming(request: unknown, wire: Wire, options: CodecOptions): IncomingCall {
  if (!isRecord(request) || typeof request.method !== "string")
    throw protocolError("the message is not a JSON-RPC request");
  const { method, params, id = null } = request;
  const respond = (result: unknown, error: string | null) =>
    wire.send(encodeMessage({ id, result, error }, options));
  return {
    method,
    // Go's client sends one value. More can only be meant as the parameters of a positional function.
    args: Array.isArray(params) && params.length < 2 ? params[0] : params,
    unreadable: Array.isArray(params) ? undefined : "jsonrpc: request body missing params",
    // Go's client takes a null result for a broken server, so no result is sent as an empty struct.
    reply: (value) => respond(value === undefined ? {} : value, null),
    fail: (failure) => respond(null, goErrorText(method, failure)),
  };
}

/** Go's `net/rpc/jsonrpc`: JSON-RPC 1.0 with exactly one parameter. */
export const JSONRPC: Protocol = {
  ...JSONRPC_OUTLINE,
  listing: DEBUG_PAGE,
  http: { ...GO_RPC_HTTP, text: true },
  decoding: JSON_DECODING,
  watching: async () => (await import("./jsonrpc-watching.ts")).WATCHING,
  client(wire, events, options) {
    const reader = new JsonReader(options, (response) => deliver(response, events));
    return {
      receive: (chunk) => reader.receive(chunk),
      send: ({ seq, method, args }) =>
        wire.send(encodeMessage({ method, params: [args ?? null], id: seq }, options)),
    };
  },
  server: (wire, host, options) =>
    new JsonReader(options, (request) => host.dispatch(incoming(request, wire, options))),
};
