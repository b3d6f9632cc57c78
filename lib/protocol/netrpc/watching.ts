import { messageOf } from "../../base/error.ts";
import { GobDecoder } from "../../codec/gob/decoder.ts";
import type { CodecOptions } from "../protocol.ts";
import { readPayload, type SeenValue, type Watching } from "../watching.ts";
import { asHeader as asGobHeader, REQUEST_HEADER } from "./gob-header.ts";
import { asHeader, type BodyFormat } from "./header-and-body.ts";

type SeenHeader = { ServiceMethod?: unknown; Seq?: unknown; Error?: unknown };

/** Makes the reader of one direction, which carries a header, its body, and so on. */
type CreateReader = (
  options: CodecOptions,
  onMessage: (header: SeenHeader, body: SeenValue, isProbe?: boolean) => void,
) => (chunk: Uint8Array) => void;

function watchingWith(createReader: CreateReader): Watching {
  return {
    stream: (observer, options) => ({
      client: createReader(options, ({ Seq, ServiceMethod }, body, isProbe) =>
        observer.request("client", { id: Seq, method: String(ServiceMethod ?? ""), ...body, isProbe }),
      ),
      server: createReader(options, ({ Seq, Error: text }, body) =>
        observer.reply("server", text ? { id: Seq, error: { message: String(text) } } : { id: Seq, ...body }),
      ),
    }),
  };
}

function nextGobBody(decoder: GobDecoder): SeenValue | undefined {
  try {
    const body = decoder.next();
    return body && { value: body.value, type: body.type };
  } catch (error) {
    if (decoder.broken) throw error;
    return { unreadable: messageOf(error) };
  }
}

export const GOB_WATCHING = watchingWith((options, onMessage) => {
  const decoder = new GobDecoder(options);
  let header: SeenHeader | undefined;
  let isFromOurClient = false;
  return (chunk) => {
    decoder.push(chunk);
    for (;;) {
      if (!header) {
        const item = decoder.next();
        if (!item) return;
        header = asGobHeader(item);
        isFromOurClient = item.type.name === REQUEST_HEADER.name;
      }
      const body = nextGobBody(decoder);
      if (!body) return;
      onMessage(header, body, isFromOurClient && body.unreadable !== undefined);
      header = undefined;
    }
  };
});

export function watchingOf(format: BodyFormat): Watching {
  return watchingWith((options, onMessage) => {
    const stream = format.createStream(options.maxDepth);
    let header: SeenHeader | undefined;
    return (chunk) => {
      stream.push(chunk);
      for (;;) {
        const bytes = stream.next(options.maxMessageSize);
        if (!bytes) return;
        const decode = () => format.decode(bytes, options);
        const source = { format: format.dialect, bytes, encode: format.encode };
        if (header) onMessage(header, { ...readPayload(decode), source });
        header = header ? undefined : asHeader(decode(), format);
      }
    };
  });
}
