import { mapParts } from "../codec/gob/omitted-fields.ts";
import type { GoDecoder } from "../protocol/go-decoder.ts";
import { selectorsOf } from "../value/conform/find-field.ts";
import { type Fields, isRecord } from "../value/data/shapes.ts";
import { declaredFields, lastOf, routeName } from "../value/type/field-keys.ts";
import { type GoType, type StructType, typesWithin } from "../value/type/types.ts";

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
function fullNameIfDisputed(name: string, type: StructType, decoders: GoDecoder[]): string | undefined {
  const [route] = selectorsOf(type).get(name) ?? [];
  const isRival = (decoder: GoDecoder) =>
    routeName(decoder.keysOf(type).get(name) ?? route) !== routeName(route);
  return route && decoders.some(isRival) ? lastOf(route).aliases?.[0] : undefined;
}

function respell(record: Fields, type: StructType, decoders: GoDecoder[]): Fields {
  const entries = Object.entries(record);
  return Object.fromEntries(
    entries.map(([key, value]) => [fullNameIfDisputed(key, type, decoders) ?? key, value]),
  );
}

/** A function that makes each key of a value mean the field of that Go name. Most types need nothing done. */
export function byGoNames(root: GoType, decoders: GoDecoder[]): (value: unknown) => unknown {
  const isDisputed = (type: GoType): type is StructType =>
    type.kind === "struct" && type.fields.some(({ name }) => fullNameIfDisputed(name, type, decoders));
  const disputed = new Set<GoType>([...typesWithin(root)].filter(isDisputed));
  if (disputed.size === 0) return (value) => value;
  return (value) =>
    mapParts(value, root, (part, type) =>
      disputed.has(type) && isRecord(part) ? respell(part, type as StructType, decoders) : part,
    );
}
