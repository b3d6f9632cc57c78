import { append, cached } from "../../base/maps.ts";
import { asEntries, asList, isRecord, isTaggedMap, revive } from "../../value/data/shapes.ts";
import { Untyped } from "../../value/data/wrappers.ts";
import type { GoType } from "../../value/type/types.ts";

/** Stands for a value when only field names are asked about; it passes through slices and maps. */
export class Wanted {
  readonly fields = new Map<string, Wanted>();
  /** It is on a path that the user gave, rather than one that was guessed. */
  isNamed = false;

  // Keeps it from being taken for an ordinary object.
  get [Symbol.toStringTag](): string {
    return "Wanted";
  }

  /** From dotted paths such as `From.Lat`. */
  static of(paths: string[]): Wanted {
    const root = new Wanted();
    for (const path of paths) {
      path.split(".").reduce((parent, name) => {
        return cached(parent.fields, name, () => Object.assign(new Wanted(), { isNamed: true }));
      }, root);
    }
    return root;
  }
}

/** The values that say something about their type. */
export function informative(values: unknown[]): unknown[] {
  return values
    .filter((value) => value !== null && value !== undefined && !(value instanceof Wanted))
    .map(revive);
}

const wantedIn = (values: unknown[]) => values.filter((value) => value instanceof Wanted);

export function itemsOf(values: unknown[]): unknown[] {
  return [
    ...values.flatMap((value) =>
      value instanceof Uint8Array ? [...value.subarray(0, 64)] : (asList(value) ?? []),
    ),
    ...wantedIn(values),
  ];
}

/** Until the map's type is known, pairs whose keys are all text may as well be the value of a key `$map`. */
function withoutMapTag(value: unknown): unknown {
  return isTaggedMap(value) && value.$map.some(([key]) => typeof key !== "string") ? value.$map : value;
}

export function keysOf(values: unknown[]): unknown[] {
  return values
    .map(withoutMapTag)
    .flatMap((value) =>
      (asEntries(value) ?? []).map(([key]) => (isRecord(value) ? new Untyped(key as string) : key)),
    );
}

export function mapItemsOf(values: unknown[]): unknown[] {
  return [
    ...values.map(withoutMapTag).flatMap((value) => (asEntries(value) ?? []).map(([, item]) => item)),
    ...wantedIn(values),
  ];
}

function fieldsIn(value: unknown): Iterable<[string, unknown]> {
  if (value instanceof Wanted) return value.fields;
  return isRecord(value) ? Object.entries(value) : [];
}

/** The values given under each key. */
export function columnsOf(values: unknown[]): Map<string, unknown[]> {
  const columns = new Map<string, unknown[]>();
  for (const value of values) {
    for (const [key, item] of fieldsIn(value)) {
      if (item === undefined) continue;
      append(columns, key, item);
    }
  }
  return columns;
}

/** The parts of a pointer, list or map, each with the values that land in it. */
export function partsWithValues(type: GoType, values: unknown[]): [GoType, unknown[]][] {
  if (type.kind === "pointer") return [[type.elem, values]];
  if (type.kind !== "map") return "elem" in type ? [[type.elem, itemsOf(values)]] : [];
  return [
    [type.key, keysOf(values)],
    [type.elem, mapItemsOf(values)],
  ];
}
