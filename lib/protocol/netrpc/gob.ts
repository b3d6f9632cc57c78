import type { Protocol } from "../protocol.ts";
import { GobClient } from "./gob-client.ts";
import { GobServer } from "./gob-server.ts";
import { GOB_OUTLINE } from "./outlines.ts";

/** Where Go's `rpc.HandleHTTP` serves, and the exact status text that its client demands. */
export const GO_RPC_HTTP = { path: "/_goRPC_", connected: "Connected to Go RPC" };
export const DEBUG_PAGE = { debugPage: "/debug/rpc" };

export const GOB: Protocol = {
  ...GOB_OUTLINE,
  http: GO_RPC_HTTP,
  listing: DEBUG_PAGE,
  detection: {
    recognise: async (link, options) => (await import("./gob-recognise.ts")).recognise(link, options),
  },
  watching: async () => (await import("./watching.ts")).GOB_WATCHING,
  client: (wire, events, options) => new GobClient(wire, events, options),
  server: (wire, host, options) => new GobServer(wire, host, options),
  hints: {
    hangUp:
      "a Go server hangs up when it cannot encode its reply, often for want of gob.Register: see its log",
    died:
      "Go panics on a field that is promoted from a nil embedded pointer: " +
      "give the field inside its struct, as in Base.ID=1, or use --go",
  },
};
