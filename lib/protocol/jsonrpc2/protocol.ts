import type { Link } from "../../transport/link.ts";
import { isRecord } from "../../value/data/shapes.ts";
import { JSON_DECODING } from "../go-decoder.ts";
import { JsonReader } from "../json-messages.ts";
import { JSONRPC } from "../netrpc/jsonrpc.ts";
import type { CodecOptions, Protocol } from "../protocol.ts";
import { createClient } from "./client.ts";
import { JSONRPC2_OUTLINE } from "./outline.ts";
import { createServer, respondToPost } from "./server.ts";

// Both versions refuse this. The padding makes a gob server, which takes "{" for a length, give up at once.
const GREETING = `{"jsonrpc":"2.0","id":1,"method":"","params":[{}]}${" ".repeat(80)}\n`;

/** One request tells 1.0 from 2.0, since Delve serves only its first connection. */
function recognise(link: Link, options: CodecOptions): Promise<string | undefined> {
  return new Promise((resolve) => {
    const reader = new JsonReader(options, (response) => {
      if (!isRecord(response) || !("error" in response || "result" in response)) resolve(undefined);
      else resolve(response.jsonrpc === "2.0" ? "jsonrpc2" : "jsonrpc");
    });
    const data = (chunk: Uint8Array) => {
      try {
        reader.receive(chunk);
      } catch {
        resolve(undefined);
      }
    };
    link.listen({ data, close: () => resolve(undefined) });
    link.write(new TextEncoder().encode(GREETING));
  });
}

export const JSONRPC2: Protocol = {
  ...JSONRPC2_OUTLINE,
  client: createClient,
  server: createServer,
  decoding: JSON_DECODING,
  watching: async () => (await import("./watching.ts")).WATCHING,
  http: { path: "/", text: true, respond: respondToPost },
  detection: { recognise, kinTunnel: JSONRPC.http },
};
