import { JSON_DECODING } from "../../dialect/dialect.ts";
import type { Link } from "../../transport/link.ts";
import { isRecord } from "../../value/data/shapes.ts";
import { firstAnswer } from "../first-answer.ts";
import { streamClient } from "../jsonrpc2/client.ts";
import { LISTING } from "../jsonrpc2/listing.ts";
import { GREETING } from "../jsonrpc2/recognise.ts";
import { handleBytes, type Respond, streamServer } from "../jsonrpc2/server.ts";
import type { CodecOptions, Protocol, ServerCodec, ServerHost } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { frame, LspReader, messageReader } from "./frames.ts";
import { LSP_OUTLINE } from "./outline.ts";

function createServer(wire: Wire, host: ServerHost, options: CodecOptions): ServerCodec {
  // A client that states a content type may demand it back.
  const respond: Respond = (response) => response && wire.send(frame(response, reader.contentType));
  const reader: LspReader = new LspReader(options, (body) => handleBytes(body, host, options, respond));
  return streamServer(reader, respond, options);
}

/** The server may speak first, so any message of JSON-RPC 2.0 will do. */
function recognise(link: Link, options: CodecOptions): Promise<string | undefined> {
  const nameFor = (message: unknown) => (isRecord(message) && message.jsonrpc === "2.0" ? "lsp" : undefined);
  return firstAnswer(link, frame(GREETING, options.contentType), (decide) =>
    messageReader(options, (message) => decide(nameFor(message))),
  );
}

/** JSON-RPC 2.0 with a `Content-Length` header before each message, as the Language Server Protocol has it. */
export const LSP: Protocol = {
  ...LSP_OUTLINE,
  client: (wire, events, options) =>
    streamClient(wire, events, options, {
      reader: (handle) => messageReader(options, handle),
      frame: (message) => frame(message, options.contentType),
    }),
  server: createServer,
  decoding: JSON_DECODING,
  listing: LISTING,
  watching: async () => {
    const { jsonrpc2Watching } = await import("../json-watching.ts");
    return { stream: jsonrpc2Watching(messageReader).stream };
  },
  detection: { recognise },
};
