import type { Push, Stream } from "../../lib/internal.ts";
import { isAsyncIterable } from "../../lib/internal.ts";
import { textIfAny } from "../input/text.ts";

/** Whether a reply goes on, as on qtalk and duplex. */
export function isStream(reply: unknown): reply is Stream {
  return isAsyncIterable(reply);
}

/** A stream's values, after the one that it began with unless that is null. */
export async function* valuesOf(stream: Stream): AsyncGenerator<unknown> {
  if (stream.initial !== null) yield stream.initial;
  yield* stream;
}

/** A pushed message as JSON. Its payload is text if it is UTF-8, else tagged bytes. */
export function pushFields({ method, payload, metadata }: Push): Record<string, unknown> {
  const text = textIfAny(payload);
  const exact = text !== undefined && Buffer.from(text).equals(payload);
  return { push: method, payload: exact ? text : { $bytes: payload }, metadata };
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
