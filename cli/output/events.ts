import { textIfAny } from "../../lib/codec/text.ts";
import { type Push, parseJson, type Stream } from "../../lib/mod.ts";
import { isAsyncIterable } from "../../lib/value/data/shapes.ts";
import { formatJson } from "./json.ts";
import { print, stdout, waitForRoom } from "./streams.ts";

/** Whether a reply goes on, as on qtalk and duplex. */
export function isStream(reply: unknown): reply is Stream {
  return isAsyncIterable(reply);
}

/** A stream's values, after the one that it began with unless that is null. */
export async function* streamValues(stream: Stream): AsyncGenerator<unknown> {
  if (stream.initial !== null) yield stream.initial;
  yield* stream;
}

/** The object or list that `text` is the JSON of. Anything else stays text, so that `7` and `"7"` remain apart. */
function parsedIfJson(text: string): unknown {
  if (!/^\s*[{[]/.test(text)) return text;
  try {
    // Only the relaxed reader refuses a key that is given twice, one of whose values would be dropped.
    parseJson(text, { relaxed: true });
    return parseJson(text, { exactNumbers: true });
  } catch {
    return text;
  }
}

/** A pushed message as JSON. Its payload is text if it is UTF-8, else tagged bytes. */
export function pushFields(
  { method, payload, metadata }: Push,
  { parsesJson = false } = {},
): Record<string, unknown> {
  const text = textIfAny(payload);
  const isText = text !== undefined && Buffer.from(text).equals(payload);
  if (!isText) return { push: method, payload: { $bytes: payload }, metadata };
  return { push: method, payload: parsesJson ? parsedIfJson(text) : text, metadata };
}

/** Makes numbered callbacks that report each invocation and answer null. */
export function callbackMaker(
  report: (event: { callback: number; args: unknown[] }) => unknown,
): () => unknown {
  let count = 0;
  return () => {
    const callback = ++count;
    return async (...args: unknown[]) => void (await report({ callback, args }));
  };
}

/** Prints a push or a callback, and returns a promise while stdout has no room for more. */
export function printEvent(event: unknown): Promise<void> | undefined {
  print(`${formatJson(event)}\n`);
  return waitForRoom(stdout);
}
