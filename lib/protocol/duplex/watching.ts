import { tooLarge } from "../../base/limits.ts";
import { ByteQueue } from "../../codec/byte-queue.ts";
import type { CodecOptions } from "../protocol.ts";
import { bothSides, type Observer, otherSide, type Side, type Watcher, type Watching } from "../watching.ts";
import { MESSAGE } from "./channel.ts";
import { ChannelWatcher } from "./channel-watcher.ts";
import { readMessages } from "./mux.ts";

type WatchedChannel = { call: ChannelWatcher; caller: Side };

function watchChannels(observer: Observer, options: CodecOptions): Watcher {
  // Each side numbers channels on its own, and a message names its channel by the recipient's number.
  const channels: Record<Side, Map<number, WatchedChannel>> = { client: new Map(), server: new Map() };

  const checkSize = (size: number) => {
    if (size > options.maxMessageSize) throw tooLarge("a packet", size, options.maxMessageSize);
  };

  const handle = (from: Side, type: number, [id, senderId]: number[], data: Uint8Array) => {
    if (type === MESSAGE.open) {
      observer.controlMessage();
      channels[from].set(id, { call: new ChannelWatcher(from, observer, options), caller: from });
      return;
    }
    const recipients = channels[otherSide(from)];
    const channel = recipients.get(id);
    if (!channel) return;
    if (type === MESSAGE.confirm) channels[from].set(senderId, channel);
    if (type === MESSAGE.data) channel.call.receive(from, data);
    if (type === MESSAGE.close || type === MESSAGE.failure) recipients.delete(id);
    // A caller closes once it has read what it wanted, so only the callee's close ends the results.
    if (type === MESSAGE.close && from !== channel.caller) channel.call.close();
  };

  return bothSides((from) => {
    const queue = new ByteQueue();
    return (chunk) => {
      queue.push(chunk);
      readMessages(queue, checkSize, (...message) => handle(from, ...message));
    };
  });
}

export const WATCHING: Watching = { stream: watchChannels };
