import { isRedacted } from "../../lib/schema/recording/format.ts";
import { numberKey } from "../differences.ts";
import { asPrinted, isObject } from "../input/path.ts";
import { isTaggedMap } from "./field-paths.ts";

/** A text that is equal for equal values, however their keys are ordered or their numbers spelt. */
export function keyOf(printed: unknown): string {
  if (Array.isArray(printed)) return `[${printed.map(keyOf).join()}]`;
  if (!isObject(printed)) return numberKey(printed) ?? JSON.stringify(printed);
  const shown = Object.entries(printed).filter(([, item]) => !isRedacted(item));
  return `{${shown
    .map(([key, item]) => `${JSON.stringify(key)}:${keyOf(item)}`)
    .sort()
    .join()}}`;
}

function withSortedMaps(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withSortedMaps);
  if (!isObject(value)) return value;
  const copy = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withSortedMaps(item)]));
  if (!isTaggedMap(copy)) return copy;
  const byKey = copy.$map.map((pair) => ({ text: keyOf(pair[0]), pair }));
  return { $map: byKey.sort((a, b) => (a.text < b.text ? -1 : 1)).map(({ pair }) => pair) };
}

/** A value as its JSON reads, with the pairs of each map in one order, since Go sends them in any. */
export function comparable(value: unknown): unknown {
  return withSortedMaps(asPrinted(value));
}
