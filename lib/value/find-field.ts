import { formatType } from "./format-type.ts";
import { Mismatch } from "./path.ts";
import { didYouMean, fold } from "./suggest.ts";
import { type Field, type StructType, taggedName, withoutPointers } from "./types.ts";

/** A field, after the embedded fields that lead to it. */
export type FieldRoute = Field[];

interface FieldIndex {
  exact: Map<string, FieldRoute>;
  /** Made when a key first matches no name exactly. */
  folded: Map<string, FieldRoute[]> | undefined;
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
  const exact = new Map<string, FieldRoute>();
  const routes = fieldRoutes(type);
  const goNames = (field: Field) => [field.name];
  const otherNames = (field: Field) => [...(field.aliases ?? []), taggedName(field, "json") ?? "-"];
  for (const namesOf of [goNames, otherNames]) {
    for (const route of routes) {
      for (const name of namesOf(route[route.length - 1]))
        if (name !== "-" && !exact.has(name)) exact.set(name, route);
    }
  }
  const index = { exact, folded: undefined };
  indexes.set(type, index);
  return index;
}

function byFoldedName(exact: FieldIndex["exact"]): Map<string, FieldRoute[]> {
  const folded = new Map<string, FieldRoute[]>();
  for (const [name, route] of exact) {
    const others = folded.get(fold(name)) ?? [];
    if (!others.includes(route)) folded.set(fold(name), [...others, route]);
  }
  return folded;
}

/** The field that `key` means: its name, its `json` tag, or the only one spelt alike. */
export function findField(type: StructType, key: string): FieldRoute | undefined {
  const index = indexes.get(type) ?? buildIndex(type);
  const exact = index.exact.get(key);
  if (exact) return exact;
  index.folded ??= byFoldedName(index.exact);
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
