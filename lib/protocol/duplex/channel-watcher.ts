import { protocolError } from "../../base/error.ts";
import { tooLarge } from "../../base/limits.ts";
import { ByteQueue } from "../../codec/byte-queue.ts";
import { CBOR_PAYLOAD } from "../../codec/cbor.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import type { CodecOptions } from "../protocol.ts";
import {
  type Observer,
  otherSide,
  readPayload,
  type SeenReply,
  type SeenValue,
  type Side,
} from "../watching.ts";
import { codecOfHeader, errorIn, opensStream, selectorIn } from "./header.ts";

/** One direction of a channel: a header, then values. */
class FrameCollector {
  readonly frames: Uint8Array[] = [];
  /** Reading has stopped. What follows is a stream, and the wire does not say whether of values or raw bytes. */
  isDone = false;
  readonly #queue = new ByteQueue();
  #size = 0;

  push(data: Uint8Array): void {
    if (!this.isDone) this.#queue.push(data);
  }

  /** Adds the next value to `frames`, if all of it is here. */
  readFrame(maxSize: number): boolean {
    const queue = this.#queue;
    if (this.isDone || queue.size < 4) return false;
    const size = 4 + queue.uint32(0);
    if (this.#size + size > maxSize) throw tooLarge("a message", this.#size + size, maxSize);
    if (queue.size < size) return false;
    this.#size += size;
    this.frames.push(queue.take(size).subarray(4));
    return true;
  }
}

/** Reads the call on one channel for a proxy. */
export class ChannelWatcher {
  readonly #caller: Side;
  readonly #observer: Observer;
  readonly #options: CodecOptions;
  readonly #request = new FrameCollector();
  readonly #reply = new FrameCollector();
  #codec = JSON_PAYLOAD;

  constructor(caller: Side, observer: Observer, options: CodecOptions) {
    this.#caller = caller;
    this.#observer = observer;
    this.#options = options;
  }

  receive(from: Side, data: Uint8Array): void {
    const isRequest = from === this.#caller;
    const direction = isRequest ? this.#request : this.#reply;
    direction.push(data);
    while (direction.readFrame(this.#options.maxMessageSize)) {
      if (direction.frames.length !== 2) continue;
      if (isRequest) this.#reportRequest();
      else if (opensStream(this.#headerOf(this.#reply))) this.#reportReply();
    }
  }

  /** Only the channel's end tells how many results there are. */
  close(): void {
    if (this.#reply.frames.length > 0) this.#reportReply();
    else this.#observer.abandoned(this.#caller, this);
  }

  #decode(frame: Uint8Array): unknown {
    return this.#codec.decode(frame, this.#options);
  }

  #headerOf({ frames: [frame] }: FrameCollector): Fields {
    this.#codec = codecOfHeader(frame);
    const header = this.#decode(frame);
    if (!isRecord(header)) throw protocolError("a channel does not start with a header");
    return header;
  }

  #reportRequest(): void {
    const request = this.#request;
    if (request.isDone || request.frames.length === 0) return;
    request.isDone = true;
    const header = this.#headerOf(request);
    const [, argument] = request.frames;
    const payload = argument
      ? this.#payloadOf(argument)
      : { unreadable: "the answer came before the argument" };
    const method = String(selectorIn(header) ?? "");
    const codec = this.#codec === JSON_PAYLOAD ? "json" : "cbor";
    this.#observer.request(this.#caller, { id: this, method, codec, ...payload });
  }

  #reportReply(): void {
    if (this.#reply.isDone) return;
    this.#reply.isDone = true;
    this.#reportRequest();
    this.#observer.reply(otherSide(this.#caller), this.#readReply());
  }

  #readReply(): SeenReply {
    const header = this.#headerOf(this.#reply);
    const error = errorIn(header);
    if (error !== undefined) return { id: this, error: { message: String(error) } };
    const results = this.#reply.frames.slice(1);
    if (results.length === 0) return { id: this, unreadable: "no result followed the reply's header" };
    if (results.length === 1)
      return { id: this, continues: opensStream(header), ...this.#payloadOf(results[0]) };
    return { id: this, several: true, ...readPayload(() => results.map((frame) => this.#decode(frame))) };
  }

  #payloadOf(bytes: Uint8Array): SeenValue {
    const payload = readPayload(() => this.#decode(bytes));
    if (this.#codec === JSON_PAYLOAD) return payload;
    return { ...payload, source: { format: "cbor", bytes, encode: CBOR_PAYLOAD.encode } };
  }
}
