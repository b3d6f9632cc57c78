import { toBase64 } from "../data/bytes.ts";
import { isRecord, isTaggedMap } from "../data/shapes.ts";
import { Time } from "../data/time.ts";
import { Hidden, Untyped } from "../data/wrappers.ts";
import { parseJson } from "../json/parse-json.ts";
import { stringifyJson } from "../json/stringify-json.ts";
import { recordOf } from "../path/part.ts";
import { numberKey } from "./order.ts";

/** A value as its JSON reads: what a user sees, and so what they compare and tabulate. */
export function asPrinted(value: unknown): unknown {
  return parseJson(stringifyJson(value), { exactNumbers: true });
}

/** The form that checks take: as printed, except that bytes stay bytes, a word a word, and a mark a mark. */
export function comparable(value: unknown): unknown {
  const isAsPrinted = typeof value === "string" || typeof value === "boolean" || Number.isSafeInteger(value);
  if (isAsPrinted || value instanceof Uint8Array || value instanceof Untyped || value instanceof Hidden)
    return value;
  if (Array.isArray(value)) return value.map(comparable);
  if (value instanceof Map && [...value.keys()].some((key) => typeof key === "object"))
    return comparable([...value]);
  const record = recordOf(value);
  if (!record) return asPrinted(value);
  const present = Object.entries(record).filter(([, item]) => item !== undefined);
  return Object.fromEntries(present.map(([key, item]) => [key, comparable(item)]));
}

/** A comparable value with the pairs of each map in one order, since Go sends them in any. */
export function withSortedMaps(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withSortedMaps);
  if (!isRecord(value)) return value;
  const copy = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withSortedMaps(item)]));
  if (!isTaggedMap(copy)) return copy;
  const byKey = copy.$map.map((pair) => ({ text: fingerprint(pair[0]), pair }));
  return { $map: byKey.sort((a, b) => (a.text < b.text ? -1 : 1)).map(({ pair }) => pair) };
}

/**
 * A text that is the same for comparable values, however their keys are ordered or their numbers spelt.
 * With `byInstant`, it is also the same whatever offset their times have.
 */
export function fingerprint(value: unknown, byInstant = false): string {
  const inner = (item: unknown) => fingerprint(item, byInstant);
  if (Array.isArray(value)) return `[${value.map(inner).join()}]`;
  if (value instanceof Hidden) return "?";
  if (value instanceof Uint8Array) return inner(toBase64(value));
  const time = byInstant && typeof value === "string" ? Time.parse(value) : undefined;
  if (time) return `@${time.seconds}.${time.nanoseconds}`;
  if (!isRecord(value)) return numberKey(value) ?? JSON.stringify(value);
  const entries = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}:${inner(item)}`);
  return `{${entries.sort().join()}}`;
}
