import { messageOf } from "../../base/error.ts";
import { GobDecoder } from "../../codec/gob/decoder.ts";
import type { CodecOptions } from "../protocol.ts";
import type { SeenValue, Watching } from "../watching.ts";
import { asHeader, type Header, REQUEST_HEADER } from "./gob-header.ts";

type Handle = (header: Header, body: SeenValue, isFromOurClient: boolean) => void;

/** Reads one direction: a header, its body, and so on. */
function messageReader(options: CodecOptions, handle: Handle): (chunk: Uint8Array) => void {
  const decoder = new GobDecoder(options);
  let header: Header | undefined;
  let isFromOurClient = false;
  const nextBody = (): SeenValue | undefined => {
    try {
      return decoder.next();
    } catch (error) {
      if (decoder.broken) throw error;
      return { unreadable: messageOf(error) };
    }
  };
  return (chunk) => {
    decoder.push(chunk);
    for (;;) {
      if (!header) {
        const item = decoder.next();
        if (!item) return;
        header = asHeader(item);
        isFromOurClient = item.type.name === REQUEST_HEADER.name;
      }
      const body = nextBody();
      if (!body) return;
      handle(header, body, isFromOurClient);
      header = undefined;
    }
  };
}

export const WATCHING: Watching = {
  stream: (observer, options) => ({
    client: messageReader(options, ({ Seq, ServiceMethod }, { value, type, unreadable }, isFromOurClient) => {
      const isProbe = isFromOurClient && unreadable !== undefined;
      const method = String(ServiceMethod ?? "");
      observer.request("client", { id: Seq, method, value, type, unreadable, isProbe });
    }),
    server: messageReader(options, ({ Seq, Error: text }, { value, type, unreadable }) => {
      if (text) observer.reply("server", { id: Seq, error: { message: String(text) } });
      else observer.reply("server", { id: Seq, value, type, unreadable });
    }),
  }),
};
