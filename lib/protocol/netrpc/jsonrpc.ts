import { protocolError } from "../../base/error.ts";
import { refusalText } from "../../base/limits.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import { JSON_DECODING } from "../../dialect/dialect.ts";
import { PostLink } from "../../transport/post-link.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { askVersion, greetingOf, isResponse } from "../json-greeting.ts";
import { deliver, encodeMessage, isCallback, JsonReader, withPlainNames } from "../json-messages.ts";
import { postingClient } from "../json-posts.ts";
import {
  type ClientCodec,
  type ClientEvents,
  type CodecOptions,
  DESCRIBE_METHOD,
  type HttpResponder,
  type IncomingCall,
  type Protocol,
  type Request,
} from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { DEBUG_PAGE, GO_RPC_HTTP } from "./gob.ts";
import { notingDroppedParams, paramsOf } from "./jsonrpc-params.ts";
import { JSONRPC_OUTLINE } from "./outlines.ts";
import { goErrorText } from "./refusal.ts";

/** For servers that hang up on the `jsonrpc` member, as OVSDB's do, or take the empty name for a reply. */
const GREETING = greetingOf({ id: 1, method: DESCRIBE_METHOD, params: [{}] });

function encodeRequest(request: Request, options: CodecOptions): Uint8Array {
  const { seq, method, oneway } = request;
  return encodeMessage({ method, params: paramsOf(request), id: oneway ? null : seq }, options);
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

/** A server that calls back is seldom Go's net/rpc, so parameters that are not one stay the list that they are. */
function callback(request: Fields, options: CodecOptions, send: (bytes: Uint8Array) => void): IncomingCall {
  const call = incoming(request, options, send);
  const { params } = request;
  if (Array.isArray(params) && params.length === 1) return call;
  return { ...call, args: params, positional: "maybe", unreadable: undefined };
}

function streamClient(wire: Wire, events: ClientEvents, options: CodecOptions): ClientCodec {
  const send = (message: Uint8Array) => wire.send(message);
  /** Go's server answers a notification too, with a null id. So many such answers may still come. */
  let notifications = 0;
  const reader: JsonReader = new JsonReader(options, (message) => {
    if (isCallback(message)) events.host(reader).dispatch(callback(message, options, send));
    else if (notifications > 0 && isResponse(message) && message.id === null) notifications--;
    else deliver(message, events);
  });
  return {
    receive: (chunk) => reader.receive(chunk),
    send(request) {
      send(encodeRequest(request, options));
      if (!request.oneway) return;
      notifications++;
      void wire.flushed().then(() => events.reply(request.seq, null));
    },
  };
}

function createClient(wire: Wire, events: ClientEvents, options: CodecOptions): ClientCodec {
  const { link } = wire;
  const isPost = link instanceof PostLink;
  return notingDroppedParams(events, !isPost, (noting) =>
    isPost
      ? postingClient(link, noting, options, { version: "jsonrpc", encode: encodeRequest })
      : streamClient(wire, noting, options),
  );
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

/** JSON-RPC 1.0: Go's `net/rpc/jsonrpc` and gorilla/rpc's `json`, which take one parameter, and two-way servers. */
export const JSONRPC: Protocol = {
  ...JSONRPC_OUTLINE,
  listing: DEBUG_PAGE,
  http: { ...GO_RPC_HTTP, text: true, postPath: "/", respond: respondToPost },
  decoding: JSON_DECODING,
  watching: async () => (await import("../json-watching.ts")).JSONRPC_WATCHING,
  detection: { rawOnly: true, recognise: (link, options) => askVersion(link, GREETING, options) },
  pingMethod: DESCRIBE_METHOD,
  client: createClient,
  server(wire, host, options) {
    const send = (response: Uint8Array) => wire.send(response);
    return new JsonReader(options, (request) => host.dispatch(incoming(request, options, send)));
  },
};
