import { decodeMsgpack } from "../../codec/msgpack/decode.ts";
import { MsgpackStream } from "../../codec/msgpack/stream.ts";
import { protocolError } from "../../error.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import type { CodecOptions } from "../protocol.ts";
import { readPayload, type SeenValue, type Watching } from "../watching.ts";

function asHeader(value: unknown): Fields {
  if (isRecord(value) && (typeof value.Seq === "number" || typeof value.Seq === "bigint")) return value;
  throw protocolError("a message is not a net/rpc header in MessagePack");
}

/** Reads one direction: a header, its body, and so on. */
function messageReader(options: CodecOptions, handle: (header: Fields, body: SeenValue) => void) {
  const stream = new MsgpackStream();
  let header: Fields | undefined;
  return (chunk: Uint8Array) => {
    stream.push(chunk);
    for (;;) {
      const bytes = stream.next(options.maxMessageSize);
      if (!bytes) return;
      const decode = () => decodeMsgpack(bytes, options);
      if (header) handle(header, readPayload(decode));
      header = header ? undefined : asHeader(decode());
    }
  };
}

export const WATCHING: Watching = {
  stream: (observer, options) => ({
    client: messageReader(options, ({ Seq, ServiceMethod }, body) =>
      observer.request("client", { id: Seq, method: String(ServiceMethod ?? ""), ...body }),
    ),
    server: messageReader(options, ({ Seq, Error: text }, body) =>
      observer.reply("server", text ? { id: Seq, error: { message: String(text) } } : { id: Seq, ...body }),
    ),
  }),
};

/** Consul and Nomad carry their ACL tokens inside the argument. */
export const SHARED_PORT_WATCHING: Watching = {
  ...WATCHING,
  secretFields: ["Token", "AuthToken", "SecretID"],
};
