import type { Fields } from "../../value/data/shapes.ts";
import type { CodecOptions } from "../protocol.ts";
import { readPayload, type SeenValue, type Watching } from "../watching.ts";
import { asHeader, type BodyFormat } from "./header-and-body.ts";

type Handle = (header: Fields, body: SeenValue) => void;

/** Reads one direction: a header, its body, and so on. */
function messageReader(format: BodyFormat, options: CodecOptions, handle: Handle) {
  const stream = format.createStream(options.maxDepth);
  let header: Fields | undefined;
  return (chunk: Uint8Array) => {
    stream.push(chunk);
    for (;;) {
      const bytes = stream.next(options.maxMessageSize);
      if (!bytes) return;
      const decode = () => format.decode(bytes, options);
      const source = { format: format.dialect, bytes, encode: format.encode };
      if (header) handle(header, { ...readPayload(decode), source });
      header = header ? undefined : asHeader(decode(), format);
    }
  };
}

export function watchingOf(format: BodyFormat): Watching {
  return {
    stream: (observer, options) => ({
      client: messageReader(format, options, ({ Seq, ServiceMethod }, body) =>
        observer.request("client", { id: Seq, method: String(ServiceMethod ?? ""), ...body }),
      ),
      server: messageReader(format, options, ({ Seq, Error: text }, body) =>
        observer.reply("server", text ? { id: Seq, error: { message: String(text) } } : { id: Seq, ...body }),
      ),
    }),
  };
}
