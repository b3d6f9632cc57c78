import { JSON_PAYLOAD } from "../../codec/json.ts";
import { protocolError, toRpcError } from "../../error.ts";
import { type Answer, PostLink } from "../../transport/post-link.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { deliver, encodeMessage, errorOf, isNotification, JsonReader } from "../json-messages.ts";
import type { ClientCodec, ClientEvents, CodecOptions, Request } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { METHOD_NOT_FOUND } from "./server.ts";

function encodeRequest({ seq, method, args, oneway }: Request, options: CodecOptions): Uint8Array {
  // rpcx's JSON-RPC endpoint, which this header selects, crashes its server on a request with no params.
  const needsParams = Object.keys(options.headers ?? {}).some((name) => /^x-jsonrpc-2\.0$/i.test(name));
  return encodeMessage(
    { jsonrpc: "2.0", id: oneway ? undefined : seq, method, params: needsParams ? (args ?? {}) : args },
    options,
  );
}

function overStream(wire: Wire, events: ClientEvents, options: CodecOptions): ClientCodec {
  // A peer that asks and never reads gets no more answers.
  const refuse = ({ id }: Fields) => {
    const error = { code: METHOD_NOT_FOUND, message: "Method not found" };
    if (!wire.congested) wire.send(encodeMessage({ jsonrpc: "2.0", id, error }, options));
  };
  const reader = new JsonReader(options, (message) => {
    for (const each of Array.isArray(message) ? message : [message]) {
      if (isRecord(each) && "method" in each && !isNotification(each)) refuse(each);
      else deliver(each, events);
    }
  });
  return {
    receive: (chunk) => reader.receive(chunk),
    send(request) {
      wire.send(encodeRequest(request, options));
      if (request.oneway) void wire.flushed().then(() => events.reply(request.seq, null));
    },
  };
}

/** The result in an HTTP response. Servers put JSON-RPC errors under any status. */
function resultOf(
  { status, body, refusal }: Answer,
  { seq, oneway }: Request,
  options: CodecOptions,
): unknown {
  const succeeded = status >= 200 && status < 300;
  let response: unknown;
  try {
    response = body.length === 0 ? undefined : JSON_PAYLOAD.decode(body, options);
  } catch (error) {
    // Text that does not even start as a response is better shown than parsed.
    const startsAsJson = body.toString("latin1", 0, 64).trimStart().startsWith("{");
    if (succeeded && !oneway && startsAsJson) throw error;
  }
  const error = isRecord(response) && (succeeded || "id" in response) ? errorOf(response) : undefined;
  if (error) throw error;
  if (!succeeded) throw refusal();
  if (oneway) return null;
  if (isRecord(response) && response.id === seq && "result" in response) return response.result;
  throw protocolError(`the answer is not a JSON-RPC response to the call; ${refusal().message}`);
}

function overHttp(link: PostLink, events: ClientEvents, options: CodecOptions): ClientCodec {
  const inFlight = new Map<number, AbortController>();
  return {
    receive() {},
    send(request) {
      const { seq } = request;
      const body = encodeRequest(request, options);
      const controller = new AbortController();
      inFlight.set(seq, controller);
      link
        .post(body, controller.signal)
        .then((response) => events.reply(seq, resultOf(response, request, options)))
        .catch((thrown) => events.fail(seq, toRpcError(thrown, "connection")))
        .finally(() => inFlight.delete(seq));
    },
    cancel: (seq) => inFlight.get(seq)?.abort(),
  };
}

export function createClient(wire: Wire, events: ClientEvents, options: CodecOptions): ClientCodec {
  return wire.link instanceof PostLink
    ? overHttp(wire.link, events, options)
    : overStream(wire, events, options);
}
