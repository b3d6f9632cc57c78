import { fold } from "../../value/conform/suggest.ts";
import { copyType, type Field, type GoType, type StructType, typesWithin } from "../../value/type/types.ts";

// Go's decoder panics on a field that is promoted from a nil embedded pointer, and no probe can see that a field is
// promoted. But an embedded pointer is named as its type, and the struct around it answers to all of its fields.

/** Whether a field has the form of an embedded pointer, as `Base *api.Base` has. */
export function isPointerNamedAsItsType({ name, type }: Field): boolean {
  return type.kind === "pointer" && type.elem.name?.split("[")[0].endsWith(`.${name}`) === true;
}

function stepsBefore(name: string, path: string): string[] {
  const steps = path.split(".").map(fold);
  return steps.includes(fold(name)) ? steps.slice(0, steps.indexOf(fold(name))) : steps;
}

/** The fields that `struct` seems to have from `field`. */
function promotedFrom(field: Field, struct: StructType): string[] {
  const inner = field.type.kind === "pointer" ? field.type.elem : undefined;
  if (inner?.kind !== "struct" || inner === struct || !isPointerNamedAsItsType(field)) return [];
  const names = inner.fields.map(({ name }) => name);
  const outerNames = new Set(struct.fields.map(({ name }) => name));
  // Two structs that point at each other share the name of the pointer.
  const others = names.filter((name) => name !== field.name);
  return names.every((name) => outerNames.has(name)) ? others : [];
}

/**
 * A copy of a probed type in which each field that seems promoted stands only inside its embedded pointer. Where one
 * of the dotted `paths` asks for a name outside of that pointer, it stays.
 */
export function withoutPromotedFields(probed: GoType, paths: string[]): GoType {
  const root = copyType(probed);
  const structs = [...typesWithin(root)].filter((type) => type.kind === "struct");
  // All are judged before any is changed, since an embedded struct may embed another.
  const promotions = structs.flatMap((struct) =>
    struct.fields.map((field) => ({ struct, field, names: promotedFrom(field, struct) })),
  );
  for (const { struct, field, names } of promotions) {
    if (names.length === 0) continue;
    field.doc = `Seems embedded, since the struct around it answers to ${names.join(", ")} too.`;
    const asked = paths.flatMap((path) => stepsBefore(field.name, path));
    const hidden = names.filter((name) => !asked.includes(fold(name)));
    struct.fields = struct.fields.filter(({ name }) => !hidden.includes(name));
  }
  return root;
}
