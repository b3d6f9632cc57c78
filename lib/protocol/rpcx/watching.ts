import { messageOf } from "../../base/error.ts";
import { MAX_REPLY_HEADER_SIZE } from "../../base/limits.ts";
import type { HttpRequest } from "../../transport/http-message.ts";
import { jsonrpc2Watching } from "../json-watching.ts";
import { joinName } from "../method-name.ts";
import type { CodecOptions } from "../protocol.ts";
import {
  bothSides,
  type Observer,
  type SeenResponse,
  type SeenValue,
  type Side,
  type Watching,
} from "../watching.ts";
import { FLAG, META, type RpcxFrame, RpcxReader } from "./frame.ts";
import { frameOf, isJsonRpc, metadataIn } from "./gateway.ts";
import { decodePayload, encodePayload, inflate, MSGPACK_ID, SERIALIZERS } from "./payload.ts";

function payloadOf(frame: RpcxFrame, options: CodecOptions): SeenValue {
  if (frame.fault) return { unreadable: frame.fault.message };
  const { serializer } = frame;
  try {
    const bytes = inflate(frame, options);
    const encode = (value: unknown) => encodePayload(value, serializer, options);
    const source = serializer === MSGPACK_ID ? ({ format: "msgpack", bytes, encode } as const) : undefined;
    return { value: decodePayload(bytes, serializer, options), source };
  } catch (error) {
    return { unreadable: messageOf(error) };
  }
}

function observe(frame: RpcxFrame, from: Side, observer: Observer, options: CodecOptions): void {
  const { flags, seq } = frame;
  if (flags & FLAG.heartbeat) return void observer.controlMessage();
  const { [META.token]: token, [META.timeout]: _, [META.error]: text, ...metadata } = frame.metadata;
  if (!(flags & FLAG.response)) {
    // What a server pushes is never answered, whatever its flags say.
    const id = flags & FLAG.oneway || from === "server" ? undefined : seq;
    const codec = SERIALIZERS[frame.serializer];
    const method = joinName(frame);
    observer.request(from, { id, method, codec, token, metadata, ...payloadOf(frame, options) });
  } else if (flags & FLAG.error) {
    const message = text || (frame.fault?.message ?? "the server gave no reason");
    observer.reply(from, { id: seq, metadata, error: { message } });
  } else observer.reply(from, { id: seq, metadata, ...payloadOf(frame, options) });
}

function watchGateway(request: HttpRequest, observer: Observer, options: CodecOptions) {
  const frame = frameOf(request);
  if (!frame.method) return undefined;
  frame.metadata[META.token] = request.headers.get("authorization") ?? "";
  observe(frame, "client", observer, options);
  return ({ status, headers, body }: SeenResponse) => {
    const text = headers.get("x-rpcx-errormessage");
    if (!text && status !== 200) return;
    const flags = FLAG.response | (text ? FLAG.error : 0);
    const metadata = { ...metadataIn(headers), [META.error]: text ?? "" };
    observe({ ...frame, flags, metadata, payload: body }, "server", observer, options);
  };
}

export const WATCHING: Watching = {
  stream: (observer, options) =>
    bothSides((from) => {
      const reader = new RpcxReader(options.maxMessageSize, MAX_REPLY_HEADER_SIZE);
      return (chunk) => {
        reader.push(chunk);
        for (let frame = reader.next(); frame; frame = reader.next()) observe(frame, from, observer, options);
      };
    }),
  http: (request, observer, options) =>
    isJsonRpc(request)
      ? jsonrpc2Watching().http(request, observer, options)
      : watchGateway(request, observer, options),
};
