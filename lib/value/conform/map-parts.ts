// The walk of a value that has been decoded or checked. It judges nothing: what does not have the shape of its type
// stays as it is. For a value that may be wrong, see `Walk`.
import { under } from "../data/path.ts";
import { type Fields, isRecord, isTaggedMap, setField } from "../data/shapes.ts";
import { type FieldKeys, lastOf } from "../type/field-keys.ts";
import type { GoType, MapType, StructType } from "../type/types.ts";
import { entriesOf, type MapEntry, stepTo } from "./maps.ts";

export type ConvertPart = (part: unknown, type: GoType) => unknown;

/** Converts the part at `step`, which a `Mismatch` then names. */
export function convertAt(step: string | number, part: unknown, type: GoType, convert: ConvertPart): unknown {
  try {
    return convert(part, type);
  } catch (error) {
    throw under(error, step);
  }
}

export function mapItems(items: unknown[], elem: GoType, convert: ConvertPart): unknown[] {
  return items.map((item, index) => convertAt(index, item, elem, convert));
}

export function mapEntries(
  entries: MapEntry[],
  type: MapType,
  convert: ConvertPart,
  convertKey = convert,
): MapEntry[] {
  return entries.map(([key, item], index) => [
    convertAt(stepTo(key, index), key, type.key, convertKey),
    convertAt(stepTo(key, index), item, type.elem, convert),
  ]);
}

/** Converts the fields in place. They are under Go's names, unless `keys` says otherwise. */
export function mapFields(record: Fields, type: StructType, convert: ConvertPart, keys?: FieldKeys): Fields {
  const mapField = (key: string, fieldType: GoType) => {
    if (!Object.hasOwn(record, key)) return;
    const converted = convertAt(key, record[key], fieldType, convert);
    if (!Object.is(converted, record[key])) setField(record, key, converted);
  };
  if (keys) for (const [key, route] of keys) mapField(key, lastOf(route).type);
  else for (const field of type.fields) mapField(field.name, field.type);
  return record;
}

/** A list or a map in the form that it has, with what is directly inside converted. Anything else stays. */
export function mapElements(value: unknown, type: GoType, convert: ConvertPart): unknown {
  if (type.kind !== "map")
    return "elem" in type && Array.isArray(value) ? mapItems(value, type.elem, convert) : value;
  const given = entriesOf(value, type);
  if (!given) return value;
  // A key that is text has no parts.
  const entries = mapEntries(given, type, convert, (key) =>
    typeof key === "object" ? convert(key, type.key) : key,
  );
  if (value instanceof Map) return new Map(entries);
  if (isTaggedMap(value) && given === value.$map) return { $map: entries };
  return isRecord(value) ? Object.fromEntries(entries) : entries;
}
