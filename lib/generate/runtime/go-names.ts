import { mapParts } from "../../codec/gob/omitted-fields.ts";
import type { Dialect } from "../../dialect/dialect.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { Complex } from "../../value/data/wrappers.ts";
import { declaredFields, lastOf, routeName } from "../../value/type/field-keys.ts";
import { fieldTable } from "../../value/type/field-table.ts";
import { type GoType, type StructType, typesWithin } from "../../value/type/types.ts";

// A plain call takes a field by its Go name or by its tag, and one field's name may be another's tag. In a generated
// module a key is always the Go name. So such a key is respelt as `main.Book.Title`, which can mean nothing else.

/** Lets each field be called by its full name. It must come before the types are first used. */
export function addFullNames(types: Iterable<GoType>): void {
  for (const type of types) {
    if (type.kind !== "struct") continue;
    for (const field of declaredFields(type))
      field.aliases = [`${type.name ?? "struct"}.${field.name}`, ...(field.aliases ?? [])];
  }
}

/** The full name of the field `name`, if one of the decoders has that name as the key of another field. */
function fullNameIfDisputed(name: string, type: StructType, decoders: Dialect[]): string | undefined {
  const [route] = fieldTable(type).byName.get(name) ?? [];
  const isRival = (decoder: Dialect) =>
    routeName(decoder.keysOf(type).get(name) ?? route) !== routeName(route);
  return route && decoders.some(isRival) ? lastOf(route).aliases?.[0] : undefined;
}

/** Most decoders cannot be sent a complex number, but a reply that goes back has a zero in each such field. */
const isZeroComplex = (value: unknown) => value instanceof Complex && value.real === 0 && value.imag === 0;

function respell(record: Fields, type: StructType, decoders: Dialect[]): Fields {
  const plainComplex = type.fields.filter((field) => field.type.kind === "complex").map(({ name }) => name);
  const entries = Object.entries(record).filter(
    ([key, value]) => !(plainComplex.includes(key) && isZeroComplex(value)),
  );
  return Object.fromEntries(
    entries.map(([key, value]) => [fullNameIfDisputed(key, type, decoders) ?? key, value]),
  );
}

/** A function that makes each key of a value mean the field of that Go name. Most types need nothing done. */
export function byGoNames(root: GoType, decoders: Dialect[]): (value: unknown) => unknown {
  const needsCare = (type: GoType) =>
    type.kind === "struct" &&
    type.fields.some(
      (field) => field.type.kind === "complex" || fullNameIfDisputed(field.name, type, decoders),
    );
  const structs = new Set(decoders.length > 0 ? [...typesWithin(root)].filter(needsCare) : []);
  if (structs.size === 0) return (value) => value;
  return (value) =>
    mapParts(value, root, (part, type) =>
      structs.has(type) && isRecord(part) ? respell(part, type as StructType, decoders) : part,
    );
}
