import { Tagged } from "../../../../lib/mod.ts";
import { isPlainObject } from "../../../../lib/value/data/shapes.ts";

/** This many characters of text count as one line, as does one level of nesting. */
const CHARACTERS_PER_LINE = 80;

/** The start of `value`, about `lines` long, found without looking at the rest. `folded` says whether there was more. */
export function startOf(value: unknown, lines: number): { value: unknown; folded: boolean } {
  let [left, folded] = [lines, false];
  const take = <Item>(items: Iterable<Item>, convert: (item: Item) => Item, mark: Item): Item[] => {
    const taken: Item[] = [];
    for (const item of items) {
      if (left <= 0) {
        folded = true;
        taken.push(mark);
        break;
      }
      taken.push(convert(item));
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
      if (item.length <= room) return item;
      folded = true;
      return typeof item === "string" ? `${item.slice(0, room)}…` : item.subarray(0, room);
    }
    if (Array.isArray(item)) return take(item, clip, "…");
    if (item instanceof Map) return new Map(take(item, entry, ["…", "…"]));
    if (isPlainObject(item)) return Object.fromEntries(take(lazyEntries(item), entry, ["…", "…"]));
    const mayBeLong = item instanceof Tagged || (item as { bytes?: unknown } | null)?.bytes;
    return mayBeLong ? clip((item as Tagged).toJSON()) : item;
  };
  return { value: clip(value), folded };
}

function* lazyEntries(record: Record<string, unknown>): Generator<[unknown, unknown]> {
  for (const key in record) yield [key, record[key]];
}
