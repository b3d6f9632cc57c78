import { bothSides, otherSide, type Side } from "../protocol/watching.ts";
import { FLAG, FRAME, FrameReader, type Header } from "../transport/yamux/frame.ts";
import { type LayerWatcher, type WatchContext, watchStream, withoutThrowing } from "./layer-watcher.ts";

interface WatchedStream {
  watcher: LayerWatcher;
  /** The side that opened it is the client of the protocol on it. */
  opener: Side;
  finished: Set<Side>;
}

/** Watches each stream of a yamux session as a conversation of its own. */
export function watchYamux(context: WatchContext): LayerWatcher {
  const streams = new Map<number, WatchedStream>();

  const sides = bothSides((from) => {
    const isOfStream = ({ type }: Header) => type === FRAME.data || type === FRAME.windowUpdate;
    const reader = new FrameReader({
      begin(header) {
        if (!isOfStream(header) || !(header.flags & FLAG.syn) || streams.has(header.streamId)) return;
        const watcher = withoutThrowing(watchStream(context), context);
        streams.set(header.streamId, { watcher, opener: from, finished: new Set() });
      },
      body({ streamId }, bytes) {
        const stream = streams.get(streamId);
        stream?.watcher[stream.opener === from ? "client" : "server"](bytes);
      },
      end(header) {
        const stream = isOfStream(header) ? streams.get(header.streamId) : undefined;
        if (!stream) return;
        if (header.flags & FLAG.fin) stream.finished.add(from);
        const isOver = stream.finished.has(from) && stream.finished.has(otherSide(from));
        if (!isOver && !(header.flags & FLAG.rst)) return;
        streams.delete(header.streamId);
        void stream.watcher.finish("never answered: its stream was closed");
      },
    });
    return (chunk) => reader.receive(chunk);
  });

  return {
    ...sides,
    finish(why) {
      for (const { watcher } of streams.values()) void watcher.finish(why);
    },
  };
}
