import { otherSide, type Side, type Watcher } from "../protocol/watching.ts";
import type { Link } from "../transport/link.ts";

/** How long one side may take to read what is left for it, once the other is gone. */
const GRACE_MS = 5000;

/**
 * Passes bytes both ways, unchanged, and shows each chunk to `watcher` once it is on its way. A side is read only as
 * fast as the other takes it, and each direction ends on its own. Resolves when both links have closed.
 */
export async function relay(
  links: Record<Side, Link>,
  watcher: Watcher,
  onBroken: (side: Side, error: Error) => void,
): Promise<void> {
  const ended = new Set<Side>();

  const forward = (side: Side) => {
    const source = links[side];
    const sink = links[otherSide(side)];
    const watch = watcher[side];
    source.listen({
      data(chunk) {
        if (!sink.write(chunk)) source.pause();
        watch(chunk);
      },
      drain: () => sink.resume(),
      end() {
        ended.add(side);
        sink.halfClose();
      },
      close(error) {
        if (error) onBroken(side, error);
        void sink.finish();
        // Once both have finished writing, a side closes by itself when it has been sent all.
        if (sink.isClosed || ended.size === 2) return;
        const timer = setTimeout(() => sink.destroy(), GRACE_MS);
        void sink.closed().then(() => clearTimeout(timer));
      },
    });
  };

  links.server.allowHalfOpen();
  links.client.resume();
  forward("client");
  forward("server");
  await Promise.all([links.client.closed(), links.server.closed()]);
}
