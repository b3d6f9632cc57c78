import { formatType } from "./format-type.ts";
import { Mismatch } from "./path.ts";
import { didYouMean, fold } from "./suggest.ts";
import { type Field, type StructType, taggedName, withoutPointers } from "./types.ts";

/** A field, after the embedded fields that lead to it. */
export type FieldRoute = Field[];

interface FieldIndex {
  exact: Map<string, FieldRoute>;
  folded: Map<string, FieldRoute[]>;
}

const indexes = new WeakMap<StructType, FieldIndex>();

/** Every field that a struct has or promotes, shallowest first, as Go resolves names. */
export function fieldRoutes(type: StructType): FieldRoute[] {
  const routes = type.fields.map((field) => [field]);
  const seen = new Set<object>([type]);
  for (const route of routes) {
    const last = route[route.length - 1];
    const inner = withoutPointers(last.type);
    if (!last.embedded || inner.kind !== "struct" || seen.has(inner)) continue;
    seen.add(inner);
    routes.push(...inner.fields.map((field) => [...route, field]));
  }
  return routes;
}

function buildIndex(type: StructType): FieldIndex {
  const index: FieldIndex = { exact: new Map(), folded: new Map() };
  const routes = fieldRoutes(type);
  const goNames = (field: Field) => [field.name];
  const otherNames = (field: Field) => [...(field.aliases ?? []), taggedName(field, "json") ?? "-"];
  for (const namesOf of [goNames, otherNames]) {
    for (const route of routes) {
      for (const name of namesOf(route[route.length - 1])) {
        if (name === "-" || index.exact.has(name)) continue;
        index.exact.set(name, route);
        const others = index.folded.get(fold(name)) ?? [];
        if (!others.includes(route)) index.folded.set(fold(name), [...others, route]);
      }
    }
  }
  indexes.set(type, index);
  return index;
}

/** The field that `key` means: its name, its `json` tag, or the only one spelt alike. */
export function findField(type: StructType, key: string): FieldRoute | undefined {
  const index = indexes.get(type) ?? buildIndex(type);
  const exact = index.exact.get(key);
  if (exact) return exact;
  const matches = index.folded.get(fold(key)) ?? [];
  if (matches.length > 1) {
    const names = matches.map((route) => route[route.length - 1].name);
    throw new Mismatch(`could mean ${names.join(" or ")} in ${formatType(type)}`, "spell the field exactly");
  }
  // In a partly known struct, a field that is not known yet may match better.
  return type.partial ? undefined : matches[0];
}

export function unknownField(type: StructType, key: string): Mismatch {
  const names = fieldRoutes(type).map((route) => route[route.length - 1].name);
  const fields =
    type.partial || names.length === 0 ? "" : `its fields are ${names.slice(0, 30).join(", ")}; `;
  const hint = didYouMean(key, names) ?? `${fields}--allow-unknown-fields sends it anyway`;
  return new Mismatch(`no such field in ${formatType(type)}`, hint);
}
