import { append } from "../../base/maps.ts";
import { conform } from "../../value/conform/conform.ts";
import { inferType } from "../../value/conform/infer.ts";
import { Notes } from "../../value/conform/notes.ts";
import { copyType, type GoType, type StructType } from "../../value/type/types.ts";

/** `type` with the fields that `value` has and it lacks, their types inferred. */
export function withUnknownFields(type: GoType, value: unknown): GoType {
  const extended = copyType(type);
  const extras = new Map<StructType, Record<string, unknown>[]>();
  conform(value, extended, {
    notes: new Notes(),
    onUnknownField(struct, key, item) {
      append(extras, struct, { key, item });
    },
  });
  if (extras.size === 0) return type;
  for (const [struct, found] of extras) {
    for (const name of new Set(found.map(({ key }) => key as string))) {
      const samples = found.filter(({ key }) => key === name).map(({ item }) => ({ Item: item }));
      const { elem } = inferType(samples) as { elem: StructType };
      const field = { name, type: elem.fields[0].type };
      struct.fields.push(field);
      struct.declared?.push(field);
    }
  }
  // A copy, because what `conform` remembers about the structs is now out of date.
  return copyType(extended);
}
