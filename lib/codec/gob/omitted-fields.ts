import { mapElements, mapFields } from "../../value/conform/map-parts.ts";
import { isScalar, zeroValue } from "../../value/conform/zero.ts";
import { type Fields, isRecord, setField } from "../../value/data/shapes.ts";
import { Tagged } from "../../value/data/wrappers.ts";
import { stringifyJson } from "../../value/json/stringify-json.ts";
import { type GoType, type InterfaceType, type StructType, withoutPointers } from "../../value/type/types.ts";
import { withDeclaration } from "./declared-type.ts";
import { omittedValue } from "./value-rules.ts";

// gob leaves a struct's zero fields out, and Go reads one that is sent as a pointer to zero. So a value has two
// forms: as it was sent, which can be sent again, and filled in, which is what people read.

type Visit = (part: unknown, type: GoType) => unknown;

/**
 * Copies a value, as decoded or as read from its JSON, passing each part through `visit` after the parts inside it.
 * Plain scalars, and what does not have the shape of its type, are kept as they are.
 */
export function mapParts(value: unknown, declared: GoType, visit: Visit): unknown {
  const type = withoutPointers(declared);
  if (typeof value !== "object" || value === null) return value;
  return visit(mapChildren(value, type, visit), type);
}

function mapChildren(value: unknown, type: GoType, visit: Visit): unknown {
  const convert = (part: unknown, partType: GoType) => mapParts(part, partType, visit);
  if (type.kind === "interface") return mapHeld(value, type, visit);
  if (type.kind === "struct") return isRecord(value) ? mapFields({ ...value }, type, convert) : value;
  const hasOnlyScalars = type.kind !== "map" && "elem" in type && isScalar(type.elem);
  return hasOnlyScalars ? value : mapElements(value, type, convert);
}

function mapHeld(value: unknown, holder: InterfaceType, visit: Visit): unknown {
  if (value instanceof Tagged) {
    const { $type, $value, concrete } = value;
    if (!concrete) return value;
    const explained = withDeclaration(concrete, holder.concrete?.get($type));
    return new Tagged($type, mapParts($value, explained, visit), concrete);
  }
  // A list or a map with no tag holds interfaces itself.
  if (Array.isArray(value)) return value.map((item) => mapParts(item, holder, visit));
  if (!isRecord(value)) return value;
  const concrete = typeof value.$type === "string" && "$value" in value && holder.concrete?.get(value.$type);
  if (concrete) return { ...value, $value: mapParts(value.$value, concrete, visit) };
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapParts(item, holder, visit)]));
}

/** Whether a field with this value reads just like one that was left out. */
export function looksOmitted(value: unknown, type: GoType): boolean {
  if (value === null) return true;
  if (isScalar(type)) return value === "" || value === false || Object.is(value, 0);
  if (type.kind === "slice" || type.kind === "bytes") return (value as ArrayLike<unknown>).length === 0;
  const hasOwnZero = type.kind === "opaque" || type.kind === "complex";
  // A stored recording may spell an omitted field as its zero, even where that field now reads as null.
  return hasOwnZero && stringifyJson(value) === stringifyJson(zeroValue(type));
}

/** The fields of one struct in their order, with the omitted ones filled in. Any that the type lacks come last. */
export function filledIn(sent: Fields, type: StructType): Fields {
  const filled: Fields = {};
  let found = 0;
  for (const { name, type: fieldType } of type.fields) {
    const wasSent = Object.hasOwn(sent, name);
    if (wasSent) found++;
    setField(filled, name, wasSent ? sent[name] : omittedValue(fieldType));
  }
  return found === Object.keys(sent).length ? filled : { ...filled, ...sent };
}

/** A value as Go's encoder sends it, at every depth. */
export function withoutZeroFields(value: unknown, root: GoType): unknown {
  return mapParts(value, root, (part, type) => {
    if (type.kind !== "struct" || !isRecord(part)) return part;
    for (const field of type.fields)
      if (Object.hasOwn(part, field.name) && looksOmitted(part[field.name], field.type))
        delete part[field.name];
    return part;
  });
}
