import { PostLink } from "../../transport/post-link.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { deliver, encodeMessage, isNotification, JsonReader } from "../json-messages.ts";
import { postingClient } from "../json-posts.ts";
import type { ClientCodec, ClientEvents, CodecOptions, Request } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { METHOD_NOT_FOUND } from "./outline.ts";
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
  // A peer that asks and never reads gets no more answers.
  const refuse = ({ id }: Fields) => {
    const error = { code: METHOD_NOT_FOUND, message: "Method not found" };
    if (!wire.congested) wire.send(framing.frame(encodeMessage({ jsonrpc: "2.0", id, error }, options)));
  };
  const reader = framing.reader((message) => {
    for (const each of Array.isArray(message) ? message : [message]) {
      if (isRecord(each) && "method" in each && !isNotification(each)) refuse(each);
      else deliver(each, events);
    }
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
