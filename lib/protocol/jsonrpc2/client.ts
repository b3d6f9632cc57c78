import { PostLink } from "../../transport/post-link.ts";
import type { Fields } from "../../value/data/shapes.ts";
import { deliver, encodeMessage, isCallback, JsonReader } from "../json-messages.ts";
import { postingClient } from "../json-posts.ts";
import type { ClientCodec, ClientEvents, CodecOptions, Request } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { handleBatch, handleRequest, type Respond } from "./server.ts";
import { encodeWrapped, isScalarParams } from "./wrapped-params.ts";

/** How messages are told apart on a stream. */
export interface Framing {
  reader(handle: (message: unknown) => void): Pick<ClientCodec, "receive">;
  frame(message: Uint8Array): Uint8Array;
}

function encodeRequest({ seq, method, args, oneway, raw }: Request, options: CodecOptions): Uint8Array {
  const head = { jsonrpc: "2.0", id: oneway ? undefined : seq, method };
  // rpcx's JSON-RPC endpoint, which this header selects, takes params as the argument, and crashes without it.
  const isRpcx = Object.keys(options.headers ?? {}).some((name) => /^x-jsonrpc-2\.0$/i.test(name));
  if (isRpcx) return encodeMessage({ ...head, params: args ?? {} }, options);
  if (raw || !isScalarParams(args)) return encodeMessage({ ...head, params: args }, options);
  return encodeWrapped(head, args, options);
}

export function streamClient(
  wire: Wire,
  events: ClientEvents,
  options: CodecOptions,
  framing: Framing,
): ClientCodec {
  const respond: Respond = (response) => response && wire.send(framing.frame(response));
  const answer = (request: Fields & { method: string }, respondToOne: Respond) =>
    handleRequest(request, events.host(reader), options, respondToOne);
  const reader = framing.reader((message) => {
    if (isCallback(message)) return answer(message, respond);
    if (!Array.isArray(message)) return deliver(message, events);
    for (const each of message) if (!isCallback(each)) deliver(each, events);
    handleBatch(message.filter(isCallback), answer, options, respond);
  });
  return {
    receive: (chunk) => reader.receive(chunk),
    send(request) {
      wire.send(framing.frame(encodeRequest(request, options)));
      if (request.oneway) void wire.flushed().then(() => events.reply(request.seq, null));
    },
  };
}

export function createClient(wire: Wire, events: ClientEvents, options: CodecOptions): ClientCodec {
  if (wire.link instanceof PostLink)
    return postingClient(wire.link, events, options, { version: "jsonrpc2", encode: encodeRequest });
  return streamClient(wire, events, options, {
    reader: (handle) => new JsonReader(options, handle),
    frame: (message) => message,
  });
}
