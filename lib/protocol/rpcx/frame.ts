import type { Buffer } from "node:buffer";
import { protocolError, type RpcError } from "../../base/error.ts";
import { headerTooLarge, tooLarge } from "../../base/limits.ts";
import { ByteQueue } from "../../codec/byte-queue.ts";
import type { ByteWriter } from "../../codec/byte-writer.ts";
import { utf8 } from "../../value/data/bytes.ts";
import { setField } from "../../value/data/shapes.ts";
import type { Metadata } from "../protocol.ts";

const MAGIC = 0x08;
const FIXED_SIZE = 16;

export const FLAG = {
  response: 0x80,
  heartbeat: 0x40,
  oneway: 0x20,
  compression: 0x1c,
  gzip: 0x04,
  error: 0x01,
};
export const META = { error: "__rpcx_error__", token: "__AUTH", timeout: "__ServerTimeout" };

export interface RpcxFrame {
  flags: number;
  serializer: number;
  seq: number | bigint;
  path: string;
  method: string;
  metadata: Metadata;
  payload: Uint8Array;
  /** Set on a frame whose names and metadata were too large to read. Its length is known, so others can follow. */
  fault?: RpcError;
}

/** A frame with every part empty, to build others from. */
export const EMPTY_FRAME: RpcxFrame = {
  flags: 0,
  serializer: 0,
  seq: 0,
  path: "",
  method: "",
  metadata: {},
  payload: new Uint8Array(),
};

export function errorReplyTo(request: RpcxFrame, text: string, given?: Metadata): RpcxFrame {
  const metadata = { ...given, [META.error]: text };
  return { ...request, flags: FLAG.response | FLAG.error, metadata, payload: EMPTY_FRAME.payload };
}

interface FrameLimits {
  frame: number;
  header: number;
}

/** Fails with an input error, having written nothing, if a peer with these limits would refuse the frame. */
export function writeFrame(
  out: ByteWriter,
  { flags, serializer, seq, path, method, metadata, payload }: RpcxFrame,
  limits?: FrameLimits,
): void {
  const pairs = Object.entries(metadata).flatMap(([key, value]) => [utf8(key), utf8(String(value))]);
  const names = [utf8(path), utf8(method)];
  const sizeOf = (blocks: Uint8Array[]) => blocks.reduce((size, block) => size + 4 + block.length, 0);
  const size = sizeOf([...names, ...pairs, payload]) + 4;
  const headerSize = names[0].length + names[1].length + sizeOf(pairs);
  if (limits && headerSize > limits.header)
    throw headerTooLarge("an rpcx header", headerSize, limits.header, "input");
  if (limits && size > limits.frame) throw tooLarge("a message", size, limits.frame, "input");
  const writeBlock = (block: Uint8Array) => {
    out.uint32(block.length);
    out.append(block);
  };
  out.uint32(((MAGIC << 24) | (flags << 8) | (serializer << 4)) >>> 0);
  out.uint32(typeof seq === "bigint" ? Number(seq >> 32n) : Math.floor(seq / 2 ** 32));
  out.uint32(typeof seq === "bigint" ? Number(seq & 0xffff_ffffn) : seq >>> 0);
  out.uint32(size);
  names.forEach(writeBlock);
  out.uint32(sizeOf(pairs));
  pairs.forEach(writeBlock);
  writeBlock(payload);
}

/** Splits `bytes` into blocks that each start with their length. */
function blocksOf(bytes: Buffer, atMost = Number.POSITIVE_INFINITY): Buffer[] {
  const blocks: Buffer[] = [];
  for (let at = 0; at < bytes.length && blocks.length < atMost; ) {
    const end = at + 4 <= bytes.length ? at + 4 + bytes.readUInt32BE(at) : Number.POSITIVE_INFINITY;
    if (end > bytes.length) throw protocolError("an rpcx frame is too short for the lengths in it");
    blocks.push(bytes.subarray(at + 4, end));
    at = end;
  }
  return blocks;
}

/** Cuts a stream into frames. */
export class RpcxReader {
  readonly #queue = new ByteQueue();
  readonly #maxSize: number;
  readonly #maxHeaderSize: number;

  constructor(maxSize: number, maxHeaderSize: number) {
    this.#maxSize = maxSize;
    this.#maxHeaderSize = maxHeaderSize;
  }

  get incomplete(): boolean {
    return this.#queue.size > 0;
  }

  /** The flags and number of the frame that is being read, once they have arrived. */
  get current(): Pick<RpcxFrame, "flags" | "seq"> | undefined {
    const { bytes, start, size } = this.#queue;
    if (size < FIXED_SIZE || bytes[start] !== MAGIC) return undefined;
    return { flags: bytes[start + 2], seq: bytes.readBigUInt64BE(start + 4) };
  }

  push(chunk: Uint8Array): void {
    this.#queue.push(chunk);
  }

  /** The next whole frame, as it was sent. */
  nextBytes(): Buffer | undefined {
    const queue = this.#queue;
    if (queue.size > 0 && queue.bytes[queue.start] !== MAGIC)
      throw protocolError("the peer did not send an rpcx frame");
    if (queue.size < FIXED_SIZE) return undefined;
    const size = queue.uint32(12);
    if (size > this.#maxSize) throw tooLarge("an rpcx frame", size, this.#maxSize);
    return queue.size < FIXED_SIZE + size ? undefined : queue.take(FIXED_SIZE + size);
  }

  next(): RpcxFrame | undefined {
    const bytes = this.nextBytes();
    return bytes && this.parse(bytes);
  }

  parse(bytes: Buffer): RpcxFrame {
    const [path, method, pairs, payload] = blocksOf(bytes.subarray(FIXED_SIZE), 4);
    if (!payload) throw protocolError("an rpcx frame lacks one of its four parts");
    const headerSize = path.length + method.length + pairs.length;
    const seq = bytes.readUInt32BE(4) === 0 ? bytes.readUInt32BE(8) : bytes.readBigUInt64BE(4);
    const flags = bytes[2];
    const serializer = bytes[3] >> 4;
    if (headerSize > this.#maxHeaderSize) {
      const what = flags & FLAG.error ? "the server's error text" : "an rpcx header";
      const fault = headerTooLarge(what, headerSize, this.#maxHeaderSize);
      return { flags, serializer, seq, path: "", method: "", metadata: {}, payload, fault };
    }
    const texts = blocksOf(pairs).map(String);
    if (texts.length % 2) throw protocolError("rpcx metadata has a key with no value");
    const metadata: Metadata = {};
    for (let i = 0; i < texts.length; i += 2) setField(metadata, texts[i], texts[i + 1]);
    return { flags, serializer, seq, path: path.toString(), method: method.toString(), metadata, payload };
  }
}
