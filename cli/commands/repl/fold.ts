import { Tagged } from "../../../lib/mod.ts";
import { isPlainObject } from "../../../lib/value/data/shapes.ts";

/** What one level of nesting, or this many characters of text, costs: about one line. */
const CHARACTERS_PER_LINE = 80;

/** The start of `value`, about `lines` long, found without looking at the rest. `folded` says whether there was more. */
export function startOf(value: unknown, lines: number): { value: unknown; folded: boolean } {
  let [left, folded] = [lines, false];
  const take = <Item>(items: Iterable<Item>, convert: (item: Item) => Item, mark: Item): Item[] => {
    const taken: Item[] = [];
    for (const item of items) {
      folded ||= left <= 0;
      const isSpent = left <= 0;
      taken.push(isSpent ? mark : convert(item));
      if (isSpent) break;
    }
    left--;
    return taken;
  };
  const entry = ([key, item]: [unknown, unknown]): [unknown, unknown] => [
    typeof key === "string" ? key.slice(0, 1000) : key,
    clip(item),
  ];
  const clip = (item: unknown): unknown => {
    left--;
    if (typeof item === "string" || item instanceof Uint8Array) {
      const room = Math.max(1, left) * CHARACTERS_PER_LINE;
      left -= Math.floor(item.length / CHARACTERS_PER_LINE);
      folded ||= item.length > room;
      return item.length <= room
        ? item
        : typeof item === "string"
          ? `${item.slice(0, room)}…`
          : item.subarray(0, room);
    }
    if (Array.isArray(item)) return take(item, clip, "…");
    if (item instanceof Map) return new Map(take(item, entry, ["…", "…"]));
    if (isPlainObject(item)) return Object.fromEntries(take(lazyEntries(item), entry, ["…", "…"]));
    const json =
      item instanceof Tagged || (item as { bytes?: unknown } | null)?.bytes
        ? (item as Tagged).toJSON()
        : undefined;
    return json === undefined ? item : clip(json);
  };
  return { value: clip(value), folded };
}

function* lazyEntries(record: Record<string, unknown>): Generator<[unknown, unknown]> {
  for (const key in record) yield [key, record[key]];
}
