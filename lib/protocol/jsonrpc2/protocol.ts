import { isRecord } from "../../value/data/shapes.ts";
import { JSON_ARGUMENTS } from "../go-decoder.ts";
import { JsonReader } from "../json-messages.ts";
import type { Protocol } from "../protocol.ts";
import { createClient } from "./client.ts";
import { createServer, respondToPost } from "./server.ts";

// Both versions refuse this. The padding makes a gob server, which takes "{" for a length, give up at once.
const GREETING = `{"jsonrpc":"2.0","id":1,"method":"","params":[{}]}${" ".repeat(80)}\n`;

export const JSONRPC2: Protocol = {
  name: "jsonrpc2",
  features: ["oneway", "push"],
  http: { path: "/", text: true, respond: respondToPost },
  arguments: JSON_ARGUMENTS,
  client: createClient,
  server: createServer,
  // One request tells 1.0 from 2.0, since Delve serves only its first connection.
  recognise: (link, options) =>
    new Promise((resolve) => {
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
    }),
};
