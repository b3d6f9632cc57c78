import { asList, isRecord } from "../data/shapes.ts";
import { Tagged } from "../data/wrappers.ts";
import { type GoType, partsOf } from "../type/types.ts";

function isComparable(type: GoType): boolean {
  if (type.kind === "slice" || type.kind === "map" || type.kind === "bytes") return false;
  // Each of these keeps its digits in a slice.
  if (type.name?.startsWith("big.")) return false;
  return type.kind !== "array" || partsOf(type).every(isComparable);
}

/** Whether Go can hash a conformed key. Its decoder panics on one that has a slice or a map in an interface. */
export function isHashable(key: unknown, type: GoType): boolean {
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
export function withoutZeros(key: unknown): unknown {
  if (!isRecord(key)) return key;
  const given = Object.keys(key)
    .sort()
    .map((name) => [name, withoutZeros(key[name])])
    .filter(([, item]) => item);
  return given.length > 0 ? given : null;
}
