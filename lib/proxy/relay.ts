import type { Watcher } from "../protocol/watching.ts";
import type { Link } from "../transport/link.ts";

/** How long one side may take to read what is left for it, once the other is gone. */
const GRACE_MS = 5000;

function forward(source: Link, sink: Link, watch: (chunk: Uint8Array) => void, ended: Set<Link>): void {
  source.listen({
    data(chunk) {
      if (!sink.write(chunk)) source.pause();
      watch(chunk);
    },
    drain: () => sink.resume(),
    end() {
      ended.add(source);
      sink.halfClose();
    },
    close() {
      void sink.finish();
      // A side that has finished writing closes by itself, as soon as it has been sent all.
      if (sink.isClosed || (ended.has(source) && ended.has(sink))) return;
      const timer = setTimeout(() => sink.destroy(), GRACE_MS);
      void sink.closed().then(() => clearTimeout(timer));
    },
  });
}

/**
 * Passes bytes both ways, unchanged, and shows each chunk to `watcher` once it is on its way. A side is read only as
 * fast as the other takes it, and each direction ends on its own. Resolves when both links have closed.
 */
export async function relay(client: Link, server: Link, watcher: Watcher): Promise<void> {
  const ended = new Set<Link>();
  server.allowHalfOpen();
  client.resume();
  forward(client, server, watcher.client, ended);
  forward(server, client, watcher.server, ended);
  await Promise.all([client.closed(), server.closed()]);
}
