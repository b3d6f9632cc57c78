import { Buffer } from "node:buffer";
import { decodeMsgpack } from "../../codec/msgpack/decode.ts";
import { encodeMsgpack } from "../../codec/msgpack/encode.ts";
import { FIXMAP, NEVER_USED } from "../../codec/msgpack/formats.ts";
import { MsgpackStream } from "../../codec/msgpack/stream.ts";
import { DECODING, UNDECODABLE } from "../../dialect/go-msgpack.ts";
import { UGORJI_MSGPACK_DECODING } from "../../dialect/ugorji.ts";
import type { Link } from "../../transport/link.ts";
import { firstAnswer } from "../first-answer.ts";
import type { CodecOptions, Protocol } from "../protocol.ts";
import { DEBUG_PAGE, GO_RPC_HTTP } from "./gob.ts";
import { asHeader, type BodyFormat, headerAndBodyCodecs } from "./header-and-body.ts";
import { CONSUL_OUTLINE, MSGPACK_EXT_OUTLINE, MSGPACK_OUTLINE, NOMAD_OUTLINE } from "./outlines.ts";

const READING = {
  name: "MessagePack",
  dialect: "msgpack",
  createStream: (maxDepth?: number) => new MsgpackStream(maxDepth),
  decode: decodeMsgpack,
} as const;

const CURRENT_FORMAT: BodyFormat = { ...READING, encode: (value) => encodeMsgpack(value, "current") };

/** A map with an invalid key. Go would take the invalid byte alone for the start of a long map. */
const UNDECODABLE_BYTES = Uint8Array.of(FIXMAP + 1, NEVER_USED, NEVER_USED);

/** One connection's format. It writes the legacy forms, and the newer ones once the peer has used them. */
function adaptiveFormat({ maxDepth }: CodecOptions): BodyFormat {
  const stream = new MsgpackStream(maxDepth);
  return {
    ...READING,
    createStream: () => stream,
    encode: (value) => (value === UNDECODABLE ? UNDECODABLE_BYTES : encodeMsgpack(value, stream.version)),
  };
}

const ADAPTIVE_CODECS: Pick<Protocol, "client" | "server"> = {
  client: (wire, events, options) =>
    headerAndBodyCodecs(adaptiveFormat(options)).client(wire, events, options),
  server: (wire, host, options) => headerAndBodyCodecs(adaptiveFormat(options)).server(wire, host, options),
};

const watching = async () => (await import("./watching.ts")).watchingOf(CURRENT_FORMAT);

/** The refusal of the empty name is long enough to need `str 8`, which the legacy format lacks. */
function recognise(link: Link, options: CodecOptions): Promise<string | undefined> {
  const question = [{ ServiceMethod: "", Seq: 1 }, {}].map((value) => encodeMsgpack(value, "legacy"));
  const stream = new MsgpackStream();
  return firstAnswer(link, Buffer.concat(question), (decide) => ({
    receive(chunk) {
      stream.push(chunk);
      const bytes = stream.next(options.maxMessageSize);
      if (!bytes) return;
      const header = asHeader(decodeMsgpack(bytes, options), CURRENT_FORMAT);
      if (!("Error" in header)) return decide(undefined);
      decide(stream.version === "legacy" ? MSGPACK_OUTLINE.name : MSGPACK_EXT_OUTLINE.name);
    },
  }));
}

/** `hashicorp/net-rpc-msgpackrpc`, v1 and v2, and ugorji's `GoRpc` with a plain `MsgpackHandle`. */
export const MSGPACK: Protocol = {
  ...MSGPACK_OUTLINE,
  ...ADAPTIVE_CODECS,
  listing: DEBUG_PAGE,
  http: GO_RPC_HTTP,
  decoding: DECODING,
  watching,
  detection: { recognise },
};

/** ugorji's `GoRpc` with `WriteExt`, which tells bytes from text and has timestamps. */
export const MSGPACK_EXT: Protocol = {
  ...MSGPACK_EXT_OUTLINE,
  ...headerAndBodyCodecs(CURRENT_FORMAT),
  listing: DEBUG_PAGE,
  http: GO_RPC_HTTP,
  decoding: UGORJI_MSGPACK_DECODING,
  watching,
};

const SHARED_PORT = {
  ...ADAPTIVE_CODECS,
  decoding: DECODING,
  // Consul and Nomad carry their ACL tokens inside the argument.
  watching: async () => ({ ...(await watching()), secretFields: ["Token", "AuthToken", "SecretID"] }),
};

export const CONSUL: Protocol = { ...SHARED_PORT, ...CONSUL_OUTLINE };
export const NOMAD: Protocol = { ...SHARED_PORT, ...NOMAD_OUTLINE };
