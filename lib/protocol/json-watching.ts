import { protocolError } from "../base/error.ts";
import { asBuffer } from "../value/data/bytes.ts";
import { type Fields, isRecord } from "../value/data/shapes.ts";
import { stringifyJson } from "../value/json/stringify-json.ts";
import { errorOf, hasOutcome, isNotification, JsonReader, withPlainNames } from "./json-messages.ts";
import type { CodecOptions } from "./protocol.ts";
import {
  asSeenError,
  bothSides,
  type Observer,
  type SeenValue,
  type Side,
  type Watching,
} from "./watching.ts";

type ArgumentIn = (params: unknown) => SeenValue;
type ReaderOf = (options: CodecOptions, handle: (message: unknown) => void) => Pick<JsonReader, "receive">;

const unframed: ReaderOf = (options, handle) => new JsonReader(options, handle);

/** An id may be any JSON, and the number 1 is another id than the text "1". */
function idOf({ id }: Fields): unknown {
  return typeof id === "number" ? id : stringifyJson(id);
}

function observe(sent: unknown, from: Side, observer: Observer, argumentIn: ArgumentIn): void {
  if (sent !== null && !isRecord(sent)) throw protocolError("a message is not JSON-RPC");
  const message = withPlainNames(sent ?? {});
  const isReply = hasOutcome(message);
  // Go's server refuses a request that has no method, and goes on.
  const method = message.method ?? (from === "client" && !isReply ? "" : undefined);
  // A reply may repeat its method. Go's client ignores that, so it is not taken for a request.
  if (typeof method === "string" && !(from === "server" && isReply)) {
    const id = isNotification({ method, id: message.id }) ? undefined : idOf(message);
    observer.request(from, { id, method, ...argumentIn(message.params) });
    return;
  }
  if (!isReply) throw protocolError("a message is not JSON-RPC");
  observer.reply(from, { id: idOf(message), value: message.result, error: asSeenError(errorOf(message)) });
}

function startsAsJson(body: Uint8Array): boolean {
  return /^\s*[[{]/.test(asBuffer(body).toString("latin1", 0, 256));
}

/** Watches JSON-RPC of either version, in which either side may call. `readerOf` cuts a stream into messages. */
function jsonWatching(argumentIn: ArgumentIn, readerOf = unframed) {
  const watch = (observer: Observer, options: CodecOptions, read: ReaderOf) =>
    bothSides((from) => {
      const reader = read(options, (batch) => {
        for (const message of Array.isArray(batch) ? batch : [batch])
          observe(message, from, observer, argumentIn);
      });
      return (chunk) => reader.receive(chunk);
    });
  return {
    stream: (observer, options) => watch(observer, options, readerOf),
    http(request, observer, options) {
      if (request.method !== "POST" || !startsAsJson(request.body)) return undefined;
      const watcher = watch(observer, options, unframed);
      watcher.client(request.body);
      return ({ body }) => {
        if (startsAsJson(body)) watcher.server(body);
      };
    },
  } satisfies Watching;
}

/** Go's client sends a list of exactly one value, which is the argument. */
export const JSONRPC_WATCHING = jsonWatching((params) => {
  if (!Array.isArray(params)) return { value: params };
  return params.length > 1 ? { value: params, several: true } : { value: params[0] };
});

export const jsonrpc2Watching = (readerOf?: ReaderOf) => jsonWatching((value) => ({ value }), readerOf);
