import { GO_RPC_HTTP, GOB } from "../netrpc/gob.ts";
import type { Protocol } from "../protocol.ts";
import { BirpcClient } from "./client.ts";
import { BIRPC_OUTLINE } from "./outline.ts";
import { Peer } from "./peer.ts";

/** `github.com/cgrates/birpc`: net/rpc's gob, on which both ends call. `detect` finds it while it asks for gob. */
export const BIRPC: Protocol = {
  ...BIRPC_OUTLINE,
  http: GO_RPC_HTTP,
  watching: async () => (await import("./watching.ts")).WATCHING,
  client: (wire, events, options) => new BirpcClient(wire, events, options),
  server(wire, host, options) {
    const peer = new Peer(wire, "server", options);
    peer.callee.host = host;
    // Otherwise the client may take our next reply for a header, and wait for ever.
    peer.caller.onOutOfStep = () => peer.caller.forceHangUp();
    return peer;
  },
  hints: {
    ...GOB.hints,
    hangUp:
      "birpc hangs up after a call of a method that it lacks, and when it cannot encode its reply, " +
      "often for want of gob.Register: see its log",
  },
};
