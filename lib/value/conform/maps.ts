import { Unsafe } from "../data/path.ts";
import { asEntries, asList, isRecord, isTaggedMap } from "../data/shapes.ts";
import { Tagged } from "../data/wrappers.ts";
import { stringifyJson } from "../json/stringify-json.ts";
import { type GoType, type MapType, partsOf, withoutPointers } from "../type/types.ts";

export type MapEntry = [key: unknown, item: unknown];

const KINDS_THAT_HOLD_LISTS = ["slice", "array", "map", "interface", "unknown", "opaque"];

/**
 * The entries of a map in any of its forms, `{"$map": pairs}` too. Where that object could as well be a map with the
 * one key `$map`, it is the tag only if `prefersTag`.
 */
export function entriesOf(value: unknown, type: MapType, prefersTag = false): MapEntry[] | undefined {
  if (!isTaggedMap(value)) return asEntries(value);
  const hasTextKeys = type.key.kind === "string" || type.key.kind === "interface";
  const mayBeKey = hasTextKeys && KINDS_THAT_HOLD_LISTS.includes(withoutPointers(type.elem).kind);
  return mayBeKey && !prefersTag ? asEntries(value) : value.$map;
}

/** How a path names an entry. */
export function stepTo(key: unknown, index: number): string | number {
  return typeof key === "string" || typeof key === "number" ? key : index;
}

function isComparable(type: GoType): boolean {
  if (type.kind === "slice" || type.kind === "map" || type.kind === "bytes") return false;
  // Each of these keeps its digits in a slice.
  if (type.name?.startsWith("big.")) return false;
  return type.kind !== "array" || partsOf(type).every(isComparable);
}

/** Go's decoder panics on a key that has a slice or a map in an interface. */
export function checkHashable(key: unknown, type: GoType): void {
  if (!isHashable(key, type))
    throw new Unsafe("Go cannot hash a key that holds a slice or a map, and would panic");
}

function isHashable(key: unknown, type: GoType): boolean {
  if (type.kind === "interface") {
    if (!(key instanceof Tagged) || !key.concrete) return !asList(key) && !isRecord(key);
    return key.$type.startsWith("*") || isHashable(key.$value, key.concrete);
  }
  if (type.kind === "array")
    return isComparable(type) && (asList(key) ?? []).every((item) => isHashable(item, type.elem));
  if (type.kind !== "struct" || !isRecord(key)) return isComparable(type);
  return type.fields.every((field) => isHashable(key[field.name], field.type));
}

/** Two struct keys are the same key whether their zero fields are given or left out. */
function withoutZeros(key: unknown): unknown {
  if (!isRecord(key)) return key;
  const given = Object.keys(key)
    .sort()
    .map((name) => [name, withoutZeros(key[name])])
    .filter(([, item]) => item);
  return given.length > 0 ? given : null;
}

/** What is the same for two checked keys exactly if Go takes them for one. */
export function identityOf(key: unknown): unknown {
  if (Number.isNaN(key)) return Symbol();
  // Text is marked, so that it cannot equal the JSON of another key.
  if (typeof key === "string") return `:${key}`;
  return typeof key === "object" ? stringifyJson(withoutZeros(key)) : key;
}
