import type { Buffer } from "node:buffer";
import { protocolError } from "../../base/error.ts";
import { tooLarge } from "../../base/limits.ts";
import { ByteQueue } from "../../codec/byte-queue.ts";
import type { CodecOptions } from "../protocol.ts";
import { bothSides, type Observer, otherSide, type Side, type Watcher, type Watching } from "../watching.ts";
import { MESSAGE } from "./channel.ts";
import { WatchedCall } from "./watched-call.ts";

/** The size of each message without its data, from `open` on. */
const HEAD_SIZES = [13, 17, 5, 9, 9, 5, 5];

function watchChannels(observer: Observer, options: CodecOptions): Watcher {
  // Each side numbers channels on its own, and a message names its channel by the recipient's number.
  const channels = { client: new Map<number, Channel>(), server: new Map<number, Channel>() };
  type Channel = { call: WatchedCall; caller: Side };

  const handle = (from: Side, type: number, head: Buffer, data: Uint8Array) => {
    const id = head.readUInt32BE(1);
    if (type === MESSAGE.open) {
      observer.signal();
      channels[from].set(id, { call: new WatchedCall(from, observer, options), caller: from });
      return;
    }
    const recipients = channels[otherSide(from)];
    const channel = recipients.get(id);
    if (!channel) return;
    if (type === MESSAGE.confirm) channels[from].set(head.readUInt32BE(5), channel);
    if (type === MESSAGE.data) channel.call.receive(from, data);
    if (type === MESSAGE.close || type === MESSAGE.failure) recipients.delete(id);
    // A caller closes once it has read what it wanted, so only the callee's close ends the results.
    if (type === MESSAGE.close && from !== channel.caller) channel.call.close();
  };

  return bothSides((from) => {
    const queue = new ByteQueue();
    return (chunk) => {
      queue.push(chunk);
      while (queue.size > 0) {
        const type = queue.bytes[queue.start];
        const headSize = HEAD_SIZES[type - MESSAGE.open];
        if (headSize === undefined) throw protocolError(`the byte ${type} starts no multiplexer message`);
        if (queue.size < headSize) return;
        const size = type === MESSAGE.data ? queue.uint32(5) : 0;
        if (size > options.maxMessageSize) throw tooLarge("a packet", size, options.maxMessageSize);
        if (queue.size < headSize + size) return;
        handle(from, type, queue.take(headSize), queue.take(size));
      }
    };
  });
}

export const WATCHING: Watching = { stream: watchChannels };
