import { protocolError } from "../../base/error.ts";
import { refusalText } from "../../base/limits.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import { JSON_DECODING } from "../../dialect/dialect.ts";
import { PostLink } from "../../transport/post-link.ts";
import { isRecord } from "../../value/data/shapes.ts";
import { deliver, encodeMessage, JsonReader, withPlainNames } from "../json-messages.ts";
import { postingClient } from "../json-posts.ts";
import type { CodecOptions, HttpResponder, IncomingCall, Protocol, Request } from "../protocol.ts";
import { DEBUG_PAGE, GO_RPC_HTTP } from "./gob.ts";
import { JSONRPC_OUTLINE } from "./outlines.ts";
import { goErrorText } from "./refusal.ts";

function encodeRequest({ seq, method, args }: Request, options: CodecOptions): Uint8Array {
  return encodeMessage({ method, params: [args ?? null], id: seq }, options);
}

function incoming(request: unknown, options: CodecOptions, send: (bytes: Uint8Array) => void): IncomingCall {
  const { method, params, id } = withPlainNames(isRecord(request) ? request : {});
  if (typeof method !== "string") throw protocolError("the message is not a JSON-RPC request");
  // A null id marks a notification. A request that lacks an id is answered, as Go's server answers it.
  const oneway = id === null;
  const respond = (result: unknown, error: string | null) => {
    if (!oneway) send(encodeMessage({ id: id ?? null, result, error }, options));
  };
  return {
    method,
    // Go's client sends one value. More can only be meant as the parameters of a positional function.
    args: Array.isArray(params) && params.length < 2 ? params[0] : params,
    unreadable: Array.isArray(params) ? undefined : "jsonrpc: request body missing params",
    oneway,
    // Go's client takes a null result for a broken server, so no result is sent as an empty struct.
    reply: (value) => respond(value === undefined ? {} : value, null),
    fail: (failure) => respond(null, goErrorText(method, failure)),
  };
}

const respondToPost: HttpResponder = (request, host, options) => {
  if (request.method !== "POST") return undefined;
  const headers = { "Content-Type": "application/json" };
  return new Promise((resolve) => {
    let call: IncomingCall;
    try {
      const message = JSON_PAYLOAD.decode(request.body, options);
      call = incoming(message, options, (body) => resolve({ status: 200, headers, body }));
    } catch (error) {
      const body = encodeMessage({ id: null, result: null, error: refusalText(error) }, options);
      return resolve({ status: 400, headers, body });
    }
    host.dispatch(call);
    if (call.oneway) resolve({ status: 200 });
  });
};

/** Go's `net/rpc/jsonrpc` and gorilla/rpc's `json`: JSON-RPC 1.0 with exactly one parameter. */
export const JSONRPC: Protocol = {
  ...JSONRPC_OUTLINE,
  listing: DEBUG_PAGE,
  http: { ...GO_RPC_HTTP, text: true, postPath: "/", respond: respondToPost },
  decoding: JSON_DECODING,
  watching: async () => (await import("../json-watching.ts")).JSONRPC_WATCHING,
  client(wire, events, options) {
    if (wire.link instanceof PostLink)
      return postingClient(wire.link, events, options, { version: "jsonrpc", encode: encodeRequest });
    const reader = new JsonReader(options, (response) => deliver(response, events));
    return {
      receive: (chunk) => reader.receive(chunk),
      send: (request) => wire.send(encodeRequest(request, options)),
    };
  },
  server(wire, host, options) {
    const send = (response: Uint8Array) => wire.send(response);
    return new JsonReader(options, (request) => host.dispatch(incoming(request, options, send)));
  },
};
