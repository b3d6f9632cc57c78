import { messageOf } from "../../base/error.ts";
import type { CodecOptions } from "../protocol.ts";
import {
  bothSides,
  type Observer,
  readPayload,
  type SeenValue,
  type Side,
  type Watching,
} from "../watching.ts";
import type { GobHeader } from "./gob-header.ts";
import { MessageReader } from "./gob-reader.ts";
import { asHeader, type BodyFormat } from "./header-and-body.ts";

type SeenHeader = Omit<GobHeader, "seq"> & { seq: unknown };

/** Makes the reader of one direction, which carries a header, its body, and so on. */
type CreateReader = (
  from: Side,
  options: CodecOptions,
  onMessage: (header: SeenHeader, body: SeenValue) => void,
) => (chunk: Uint8Array) => void;

function report(observer: Observer, from: Side, header: SeenHeader, body: SeenValue): void {
  const { seq: id, method, error } = header;
  const isProbe = header.isOurs && body.unreadable !== undefined;
  if (header.isRequest) observer.request(from, { id, method, ...body, isProbe });
  else observer.reply(from, error ? { id, error: { message: error } } : { id, ...body });
}

function watchingWith(createReader: CreateReader): Watching {
  return {
    stream: (observer, options) =>
      bothSides((from) =>
        createReader(from, options, (header, body) => report(observer, from, header, body)),
      ),
  };
}

function nextGobBody(reader: MessageReader): SeenValue | undefined {
  try {
    const body = reader.body();
    return body && { value: body.value, type: body.type };
  } catch (error) {
    if (reader.broken) throw error;
    return { unreadable: messageOf(error) };
  }
}

/** A header shows whether it begins a request, so a birpc server's calls are seen as such on plain gob too. */
export const GOB_WATCHING = watchingWith((from, options, onMessage) => {
  const reader = new MessageReader(from, options);
  const readBody = (header: GobHeader) => {
    const body = nextGobBody(reader);
    if (body) onMessage(header, body);
    return body !== undefined;
  };
  return (chunk) => reader.receive(chunk, readBody);
});

export function watchingOf(format: BodyFormat): Watching {
  return watchingWith((from, options, onMessage) => {
    const stream = format.createStream(options.maxDepth);
    const readHeader = (value: unknown): SeenHeader => {
      const { Seq: seq, ServiceMethod: method, Error: error } = asHeader(value, format);
      const isRequest = from === "client";
      return { seq, method: String(method ?? ""), error: String(error || ""), isRequest, isOurs: false };
    };
    let header: SeenHeader | undefined;
    return (chunk) => {
      stream.push(chunk);
      for (;;) {
        const bytes = stream.next(options.maxMessageSize);
        if (!bytes) return;
        const decode = () => format.decode(bytes, options);
        const source = { format: format.dialect, bytes, encode: format.encode };
        if (header) onMessage(header, { ...readPayload(decode), source });
        header = header ? undefined : readHeader(decode());
      }
    };
  });
}
