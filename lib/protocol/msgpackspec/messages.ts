import { protocolError, RpcError } from "../../base/error.ts";
import { ByteWriter } from "../../codec/byte-writer.ts";
import { decodeMsgpack } from "../../codec/msgpack/decode.ts";
import { encodeMsgpack } from "../../codec/msgpack/encode.ts";
import { FIXARRAY, FORMATS } from "../../codec/msgpack/formats.ts";
import { MsgpackStream } from "../../codec/msgpack/stream.ts";
import { RawString } from "../../value/data/wrappers.ts";
import { stringifyJson } from "../../value/json/stringify-json.ts";
import type { CodecOptions } from "../protocol.ts";
import { withinLimit } from "../wire.ts";

export const REQUEST = 0;
export const RESPONSE = 1;
export const NOTIFICATION = 2;

type Id = number | bigint;

export type Message =
  | { kind: typeof REQUEST; id: Id; method: string; params: unknown }
  | { kind: typeof RESPONSE; id: Id; error: unknown; result: unknown }
  | { kind: typeof NOTIFICATION; method: string; params: unknown };

const NOT_A_MESSAGE = "the peer did not send a MessagePack-RPC message";

/** Each item is written apart, so that an error's path starts inside it. */
export function encodeMessage(items: unknown[], options: CodecOptions): Uint8Array {
  const out = new ByteWriter();
  out.byte(FIXARRAY + items.length);
  for (const item of items) out.append(encodeMsgpack(item, "current"));
  return withinLimit(out.take(), options);
}

/** An error may be any value. Go's is text, and Neovim's is its kind and then text. */
export function errorFrom(error: unknown): RpcError {
  if (typeof error === "string") return new RpcError("remote", error);
  // Go's text need not be UTF-8.
  if (error instanceof RawString) return new RpcError("remote", String(error), { data: error });
  const [kind, text] = Array.isArray(error) && error.length === 2 ? error : [];
  if (typeof kind === "number" && typeof text === "string")
    return new RpcError("remote", text, { remoteCode: kind });
  return new RpcError("remote", stringifyJson(error), { data: error });
}

function asMessage(items: unknown[]): Message {
  const [kind, second, third, fourth] = items;
  if (kind === NOTIFICATION && items.length === 3 && typeof second === "string")
    return { kind, method: second, params: third };
  if (items.length !== 4 || !(Number.isInteger(second) || typeof second === "bigint"))
    throw protocolError(NOT_A_MESSAGE);
  const id = second as Id;
  if (kind === RESPONSE) return { kind, id, error: third, result: fourth };
  if (kind === REQUEST && typeof third === "string") return { kind, id, method: third, params: fourth };
  throw protocolError(NOT_A_MESSAGE);
}

/** The reading half of a codec: calls `handle` with each message in the chunks. */
export class MessageReader {
  readonly #stream: MsgpackStream;
  readonly #options: CodecOptions;
  readonly #handle: (message: Message) => void;

  constructor(options: CodecOptions, handle: (message: Message) => void) {
    this.#options = options;
    this.#stream = new MsgpackStream(options.maxDepth);
    this.#handle = handle;
  }

  get midRequest(): boolean {
    return this.#stream.incomplete;
  }

  receive(chunk: Uint8Array): void {
    this.#stream.push(chunk);
    for (let first = this.#stream.firstByte; first !== undefined; first = this.#stream.firstByte) {
      // Another protocol's bytes may look like the start of a long value, which would never end.
      if (FORMATS[first].kind !== "array") throw protocolError(NOT_A_MESSAGE);
      const bytes = this.#stream.next(this.#options.maxMessageSize);
      if (!bytes) return;
      this.#handle(asMessage(decodeMsgpack(bytes, this.#options) as unknown[]));
    }
  }
}
