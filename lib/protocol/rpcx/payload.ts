import { gunzipSync, gzipSync } from "node:zlib";
import { inputError, messageOf, protocolError } from "../../base/error.ts";
import { RAISE_MESSAGE_SIZE } from "../../base/limits.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import { decodeMsgpack } from "../../codec/msgpack/decode.ts";
import { encodeMsgpack } from "../../codec/msgpack/encode.ts";
import type { PayloadCodec } from "../../codec/payload.ts";
import { conformBytes } from "../../value/conform/conform-scalar.ts";
import { describeValue } from "../../value/data/describe-value.ts";
import { BYTES } from "../../value/type/types.ts";
import type { CodecOptions } from "../protocol.ts";
import { withinLimit } from "../wire.ts";
import { FLAG, type RpcxFrame } from "./frame.ts";

/** A serializer's id is its index. */
export const SERIALIZERS = ["raw", "json", "protobuf", "msgpack", "thrift"];
export const RAW = 0;
export const JSON_ID = 1;
export const MSGPACK_ID = 3;
/** Go compresses only what is longer than this. */
const GZIP_THRESHOLD = 1024;

const STRUCTURED = new Map<number, PayloadCodec>([
  [JSON_ID, JSON_PAYLOAD],
  [MSGPACK_ID, { encode: (value) => encodeMsgpack(value, "current"), decode: decodeMsgpack }],
]);

/** Why a payload is only bytes here, if it is. */
export function whyBytes(serializer: number): string | undefined {
  if (STRUCTURED.has(serializer)) return undefined;
  return serializer === RAW
    ? "a raw payload is bytes"
    : `a ${SERIALIZERS[serializer]} payload needs a schema, so it can only be passed as bytes`;
}

export function encodePayload(value: unknown, serializer: number, options: CodecOptions): Uint8Array {
  const codec = STRUCTURED.get(serializer);
  if (codec) return withinLimit(codec.encode(value), options);
  let bytes: Uint8Array;
  try {
    bytes = conformBytes(value ?? [], BYTES);
  } catch {
    throw inputError(
      `${whyBytes(serializer)}, not ${describeValue(value)}`,
      "give the encoded bytes as @file, on stdin with -, or in base64",
    );
  }
  return withinLimit(bytes, options);
}

export function decodePayload(payload: Uint8Array, serializer: number, options: CodecOptions): unknown {
  if (!SERIALIZERS[serializer]) throw protocolError(`can not find codec for ${serializer}`);
  const codec = STRUCTURED.get(serializer);
  if (!codec) return new Uint8Array(payload);
  return payload.length === 0 ? null : codec.decode(payload, options);
}

export function compress(payload: Uint8Array, wanted = false): Pick<RpcxFrame, "payload" | "flags"> {
  return wanted && payload.length > GZIP_THRESHOLD
    ? { payload: gzipSync(payload), flags: FLAG.gzip }
    : { payload, flags: 0 };
}

export function inflate({ flags, payload }: RpcxFrame, { maxMessageSize }: CodecOptions): Uint8Array {
  const compression = flags & FLAG.compression;
  if (compression === 0 || payload.length === 0) return payload;
  if (compression !== FLAG.gzip) throw protocolError(`unknown rpcx compression ${compression >> 2}`);
  try {
    return gunzipSync(payload, { maxOutputLength: maxMessageSize });
  } catch (error) {
    if ((error as { code?: string }).code !== "ERR_BUFFER_TOO_LARGE")
      throw protocolError(`bad gzip data: ${messageOf(error)}`);
    throw protocolError(`the payload inflates past the limit of ${maxMessageSize} bytes`, RAISE_MESSAGE_SIZE);
  }
}
