import { UGORJI_MSGPACK_DECODING } from "../../dialect/ugorji.ts";
import type { Protocol } from "../protocol.ts";
import { SpecClient } from "./client.ts";
import { LISTING } from "./listing.ts";
import { MSGPACK_SPEC_OUTLINE } from "./outline.ts";
import { createServer } from "./server.ts";

/** The MessagePack-RPC specification, as Neovim and ugorji's `MsgpackSpecRpc` speak it. */
export const MSGPACK_SPEC: Protocol = {
  ...MSGPACK_SPEC_OUTLINE,
  client: (wire, events, options) => new SpecClient(wire, events, options),
  server: createServer,
  decoding: UGORJI_MSGPACK_DECODING,
  listing: LISTING,
  watching: async () => (await import("./watching.ts")).WATCHING,
  // Neovim sends a response to anything that it cannot read, and some servers open with a notification.
  detection: { openings: ["\x94\x01", "\x93\x02"] },
};
