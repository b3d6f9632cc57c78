import type { CodecOptions } from "../protocol/protocol.ts";
import type { Watcher, Watching } from "../protocol/watching.ts";
import type { CallTracker } from "./call-tracker.ts";

/** Reads one layer of a connection from copies of its bytes. Throwing means that the rest cannot be read. */
export interface LayerWatcher extends Watcher {
  /** No more bytes follow. Calls that still wait are reported as unanswered, for this reason. */
  finish(why: string): void | Promise<void>;
}

/** What the layers of one connection share. */
export interface WatchContext {
  watching: Watching;
  options: CodecOptions;
  /** For a conversation with ids of its own: the connection, one of its streams, or one HTTP request. */
  newTracker(): CallTracker;
  /** Reports that part of the connection cannot be read, so that calls may be missing. */
  cannotDecode(error: unknown): void;
}

export const CANNOT_DECODE = "no answer was seen: the rest of the connection could not be decoded";

/** Watches the protocol's own messages. */
export function watchStream(context: WatchContext): LayerWatcher {
  const tracker = context.newTracker();
  const { client, server } = context.watching.stream(tracker, context.options);
  let hasClientSpoken = false;
  return {
    client(chunk) {
      hasClientSpoken ||= chunk.length > 0;
      client(chunk);
    },
    server,
    finish(why) {
      tracker.finish(why);
      // Another protocol's bytes may look like the start of a long message, and so cause no fault.
      if (hasClientSpoken && !tracker.hasSeenMessage)
        context.cannotDecode(new Error("it held no whole call"));
    },
  };
}

/** Wraps a watcher so that it never throws. It reports the first fault, and ignores the bytes after it. */
export function withoutThrowing(watcher: LayerWatcher, context: WatchContext): LayerWatcher {
  let reading: LayerWatcher | undefined = watcher;
  let finishing: void | Promise<void>;
  const finish = (why: string) => {
    const last = reading;
    reading = undefined;
    if (last) finishing = last.finish(why);
    return finishing;
  };
  const guard = (side: keyof Watcher) => (chunk: Uint8Array) => {
    try {
      reading?.[side](chunk);
    } catch (error) {
      context.cannotDecode(error);
      void finish(CANNOT_DECODE);
    }
  };
  return { client: guard("client"), server: guard("server"), finish };
}
