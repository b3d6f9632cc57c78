import { Buffer } from "node:buffer";
import { afterSend, protocolError, type RpcError } from "../../base/error.ts";
import { headerTooLarge, tooLarge } from "../../base/limits.ts";
import { ByteQueue } from "../../codec/byte-queue.ts";
import type { Stream } from "../protocol.ts";
import type { Channel } from "./channel.ts";

/** How values become bytes on one channel. */
export interface ChannelCodec {
  readonly maxSize: number;
  readonly dialect: "cbor" | undefined;
  encode(value: unknown): Uint8Array;
  decode(bytes: Uint8Array): unknown;
  /** Accounts for bytes of values that have partly arrived; throws if the connection holds too many. */
  hold(size: number): void;
}

const HALF_A_VALUE = Uint8Array.of(0, 0, 0, 2, 0);

export function frameOf(bytes: Uint8Array): Uint8Array {
  const frame = Buffer.allocUnsafe(4 + bytes.length);
  frame.writeUInt32BE(bytes.length);
  frame.set(bytes, 4);
  return frame;
}

/** Values on a channel, each after its length. */
export class ValueStream implements Stream {
  initial: unknown = null;
  values: ChannelCodec;
  /** Raw bytes have been written, so the peer is not looking for values. */
  raw = false;
  /** On a handler's side: sends the reply's header, unless it has been sent. */
  begin: ((initial: unknown) => Promise<void>) | undefined;
  readonly channel: Channel;

  constructor(channel: Channel, values: ChannelCodec) {
    this.channel = channel;
    this.values = values;
  }

  /** The bytes of the next value, or undefined at a clean end. A header has a limit of its own. */
  async readFrame(maxHeaderSize?: number): Promise<Uint8Array | undefined> {
    const prefix = await this.#read(4, true);
    if (!prefix) return undefined;
    const size = prefix.readUInt32BE(0);
    if (maxHeaderSize && size > maxHeaderSize) throw headerTooLarge("a header", size, maxHeaderSize);
    if (!maxHeaderSize && size > this.values.maxSize) throw tooLarge("a value", size, this.values.maxSize);
    return this.#read(size, false);
  }

  async *[Symbol.asyncIterator](): AsyncIterator<unknown> {
    yield* this.#until(async () => {
      const frame = await this.readFrame();
      return frame && [this.values.decode(frame)];
    });
  }

  bytes(): AsyncIterable<Uint8Array> {
    return this.#until(async () => {
      const chunk = await this.channel.read();
      return chunk && [chunk];
    });
  }

  async open(initial: unknown = null): Promise<void> {
    await this.begin?.(initial);
  }

  async send(value: unknown): Promise<void> {
    try {
      const frame = frameOf(this.values.encode(value));
      await Promise.all([this.open(), this.channel.write(frame)]);
    } catch (error) {
      throw afterSend(error);
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.raw = true;
    await Promise.all([this.open(), this.channel.write(bytes)]);
  }

  async end(): Promise<void> {
    await Promise.all([this.open(), this.channel.end()]);
  }

  close(): void {
    this.channel.close();
  }

  /** The protocol cannot fail a stream, so the peer is given half a value: it must not take this for a clean end. */
  async abort(cause: RpcError): Promise<void> {
    if (!this.raw) await this.channel.write(HALF_A_VALUE).catch(() => {});
    this.channel.lost ??= afterSend(cause);
    this.close();
  }

  /** A caller that leaves the loop early cancels the call; a handler still has its reply to send. */
  async *#until<Item>(next: () => Promise<[Item] | undefined>): AsyncGenerator<Item> {
    let finished = false;
    try {
      for (let item = await next(); item; item = await next()) yield item[0];
      finished = true;
    } catch (error) {
      throw afterSend(error);
    } finally {
      if (!finished && !this.begin) this.close();
    }
  }

  async #read(size: number, mayEnd: boolean): Promise<Buffer | undefined> {
    const queue = new ByteQueue();
    const { values } = this;
    try {
      while (queue.size < size) {
        const chunk = await this.channel.read(size - queue.size);
        if (!chunk && mayEnd && queue.size === 0) return undefined;
        if (!chunk) throw protocolError("the stream broke off in the middle of a value");
        queue.push(chunk);
        values.hold(chunk.length);
      }
      return queue.bytes.subarray(queue.start, queue.end);
    } finally {
      values.hold(-queue.size);
    }
  }
}
