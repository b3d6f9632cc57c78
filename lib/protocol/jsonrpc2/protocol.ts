import { JSON_DECODING } from "../../dialect/dialect.ts";
import { JSONRPC } from "../netrpc/jsonrpc.ts";
import type { Protocol } from "../protocol.ts";
import { createClient } from "./client.ts";
import { LISTING } from "./listing.ts";
import { JSONRPC2_OUTLINE } from "./outline.ts";
import { recognise } from "./recognise.ts";
import { createServer, respondToPost } from "./server.ts";

export const JSONRPC2: Protocol = {
  ...JSONRPC2_OUTLINE,
  client: createClient,
  server: createServer,
  decoding: JSON_DECODING,
  watching: async () => (await import("../json-watching.ts")).jsonrpc2Watching(),
  http: { path: "/", text: true, respond: respondToPost },
  listing: LISTING,
  detection: { recognise, kinTunnel: JSONRPC.http },
};
