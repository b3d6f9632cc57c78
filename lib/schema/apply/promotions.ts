import { checkNotHidden, findField } from "../../value/conform/find-field.ts";
import { convertAt, mapElements } from "../../value/conform/map-parts.ts";
import { located, Unsafe } from "../../value/data/path.ts";
import { isRecord } from "../../value/data/shapes.ts";
import { declaredFields, routeName } from "../../value/type/field-keys.ts";
import { type GoType, type StructType, typesWithin, withoutPointers } from "../../value/type/types.ts";

// Go's gob decoder panics on a field that is promoted from a nil embedded pointer, and that ends a stock server.

export function embedsPointer(root: GoType): boolean {
  const embeds = (struct: StructType): boolean =>
    declaredFields(struct).some(({ embedded, type }) => {
      return embedded && (type.kind === "pointer" || (type.kind === "struct" && embeds(type)));
    });
  const types = [...typesWithin(root)];
  const registered = types.flatMap((type) =>
    type.kind === "interface" ? [...(type.concrete?.values() ?? [])] : [],
  );
  const all = [...types, ...[...new Set(registered)].flatMap((type) => (type ? [...typesWithin(type)] : []))];
  return all.some((type) => type.kind === "struct" && embeds(type));
}

/** Fails with an input error if a value, as it is about to be sent, sets such a field of the `real` type. */
export function checkPromotions(value: unknown, real: GoType): void {
  try {
    check(value, real);
  } catch (error) {
    throw located(error);
  }
}

function check(value: unknown, real: GoType): void {
  const type = withoutPointers(real);
  if (type.kind !== "struct" || !isRecord(value)) return void mapElements(value, type, check);
  for (const name of Object.keys(value))
    convertAt(name, value[name], type, (item) => checkField(type, name, item));
}

function checkField(struct: StructType, name: string, item: unknown): void {
  const route = findField(struct, name);
  const field = route?.at(-1);
  if (!route || field?.name !== name) {
    checkNotHidden(struct, name);
    return;
  }
  if (route.slice(0, -1).some(({ type }) => type.kind === "pointer"))
    throw new Unsafe(
      "is promoted from an embedded pointer, on which Go would panic",
      `state it as ${routeName(route)}`,
    );
  check(item, field.type);
}
