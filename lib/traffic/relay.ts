import { otherSide, type Side, type Watcher } from "../protocol/watching.ts";
import type { Link } from "../transport/link.ts";

/** How long one side may take to read what is left for it, once the other is gone. */
const GRACE_MS = 5000;

export interface RelayOptions {
  onBroken(side: Side, error: Error): void;
  /** Returns a promise while whoever watches cannot keep up. */
  backpressure?(): Promise<void> | undefined;
}

/** The bytes that one side sends. */
class RelayDirection {
  hasEnded = false;
  readonly source: Link;
  readonly sink: Link;
  #isSinkFull = false;
  #isWatcherBehind = false;
  #owesReset = false;

  constructor(source: Link, sink: Link) {
    this.source = source;
    this.sink = sink;
  }

  forward(chunk: Uint8Array): void {
    if (this.sink.write(chunk)) return;
    this.#isSinkFull = true;
    this.source.pause();
  }

  waitFor(watcher: Promise<void> | undefined): void {
    if (!watcher) return;
    this.#isWatcherBehind = true;
    this.source.pause();
    void watcher.then(() => {
      this.#isWatcherBehind = false;
      if (!this.#isSinkFull) this.source.resume();
    });
  }

  sinkDrained(): void {
    this.#isSinkFull = false;
    if (this.#owesReset) this.sink.reset();
    else if (!this.#isWatcherBehind) this.source.resume();
  }

  /** Passes a reset on, after the bytes that came before it. */
  passReset(): void {
    this.#owesReset = true;
    // A stream may hand its last write to the system only at the end of this turn.
    if (!this.#isSinkFull) setImmediate(() => this.sink.reset());
  }
}

/**
 * Passes bytes both ways, unchanged, and shows each chunk to `watcher` once it is on its way. A side is read only as
 * fast as the other takes it, and each direction ends on its own, in the way that its sender ended it. Resolves when
 * both links have closed.
 */
export async function relay(
  links: Record<Side, Link>,
  watcher: Watcher,
  { onBroken, backpressure }: RelayOptions,
): Promise<void> {
  const from = {
    client: new RelayDirection(links.client, links.server),
    server: new RelayDirection(links.server, links.client),
  };

  const listenTo = (side: Side) => {
    const [outward, inward] = [from[side], from[otherSide(side)]];
    const { source, sink } = outward;
    const watch = watcher[side];
    source.listen({
      data(chunk) {
        outward.forward(chunk);
        watch(chunk);
        outward.waitFor(backpressure?.());
      },
      drain: () => inward.sinkDrained(),
      end() {
        if (source.hasHiddenReset)
          return source.destroy(Object.assign(new Error("reset"), { code: "ECONNRESET" }));
        outward.hasEnded = true;
        sink.halfClose();
      },
      close(error) {
        if (error) onBroken(side, error);
        const isCutShort = error !== undefined && !outward.hasEnded;
        if (isCutShort) outward.passReset();
        else void sink.finish();
        // Once both have finished writing, a side closes by itself when it has been sent all.
        if (sink.isClosed || (outward.hasEnded && inward.hasEnded)) return;
        const timer = setTimeout(() => (isCutShort ? sink.reset() : sink.destroy()), GRACE_MS);
        void sink.closed().then(() => clearTimeout(timer));
      },
    });
  };

  links.server.allowHalfOpen();
  links.client.resume();
  listenTo("client");
  listenTo("server");
  await Promise.all([links.client.closed(), links.server.closed()]);
}
