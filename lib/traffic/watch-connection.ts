import { Buffer } from "node:buffer";
import { protocolError } from "../base/error.ts";
import type { AddressStyle } from "../protocol/outline.ts";
import type { Side } from "../protocol/watching.ts";
import { type LayerWatcher, type WatchContext, watchStream } from "./layer-watcher.ts";
import { HttpWatcher } from "./watch-http.ts";

/** How much a server may say before the client's first bytes have shown what the connection is. */
const MAX_EARLY_BYTES = 64 * 1024;
const TLS_HANDSHAKE = "\x16\x03";

/** As our server does, takes two capital letters for HTTP: no protocol here starts with them. */
export function watchConnection(context: WatchContext, { selector }: AddressStyle): LayerWatcher {
  const early: Record<Side, Buffer> = { client: Buffer.alloc(0), server: Buffer.alloc(0) };
  let layer: LayerWatcher | undefined;

  const begin = () => {
    const start = early.client.toString("latin1", 0, 2);
    if (start === TLS_HANDSHAKE)
      throw protocolError("the client speaks TLS", "listen on a tls:// address, with --cert and --key");
    if (selector && early.client[0] !== selector.rpc)
      throw protocolError("the client did not select plain RPC");
    layer = !selector && /^[A-Z]{2}/.test(start) ? new HttpWatcher(context) : watchStream(context);
    // What the server has said came first, and the client's first message may be the answer to it.
    if (early.server.length > 0) layer.server(early.server);
    layer.client(early.client.subarray(selector ? 1 : 0));
  };

  const take = (side: Side) => (chunk: Uint8Array) => {
    if (layer) return layer[side](chunk);
    early[side] = Buffer.concat([early[side], chunk]);
    if (early.client.length >= 2 || early.server.length > MAX_EARLY_BYTES) begin();
  };

  return { client: take("client"), server: take("server"), finish: (why) => layer?.finish(why) };
}
