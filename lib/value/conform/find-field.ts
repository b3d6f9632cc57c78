import { Mismatch, UnknownField, Unsafe } from "../data/path.ts";
import type { Fields } from "../data/shapes.ts";
import { formatType } from "../notation/format-type.ts";
import { declaredFields, type FieldRoute, isSealed, lastOf, routeName } from "../type/field-keys.ts";
import { fieldIndex, fieldTable } from "../type/field-table.ts";
import { type StructType, withoutPointers } from "../type/types.ts";
import { settleClash } from "./key-clash.ts";
import type { Notes } from "./notes.ts";
import { didYouMean, fold } from "./suggest.ts";

const foldedNames = fieldIndex((type) => {
  const { byName, printed } = fieldTable(type);
  const folded = new Map<string, FieldRoute[]>();
  const named = [...byName].flatMap(([name, routes]) => routes.map((route) => [name, route] as const));
  for (const [name, route] of [...named, ...printed]) {
    const others = folded.get(fold(name)) ?? [];
    // By Go's rules a field hides a deeper one of its name.
    const hides = (other: FieldRoute) =>
      lastOf(other).name === lastOf(route).name && other.length < route.length;
    if (!others.some((other) => routeName(other) === routeName(route) || hides(other)))
      folded.set(fold(name), [...others, route]);
  }
  return folded;
});

function theOnly(routes: FieldRoute[], type: StructType): FieldRoute | undefined {
  if (routes.length <= 1) return routes[0];
  throw new Mismatch(
    `could mean ${routes.map(routeName).join(" or ")} in ${formatType(type)}`,
    "spell the field exactly",
  );
}

/** The field that `key` of `record` means: its name, its `json` tag, or the only one spelt alike. */
export function findField(
  type: StructType,
  key: string,
  record?: Fields,
  notes?: Notes,
): FieldRoute | undefined {
  const table = fieldTable(type);
  const named = table.byName.get(key);
  const printed = table.printed.get(key);
  if (named?.length === 1) {
    const [byName] = named;
    if (!record || !printed || lastOf(printed) === lastOf(byName)) return byName;
    const clash = {
      key,
      record,
      byName,
      byEncoder: printed,
      goNames: table.byName,
      encoderKeys: table.printed,
    };
    return settleClash(clash, byName, notes);
  }
  if (printed || named) return printed ?? theOnly(named ?? [], type);
  const match = theOnly(foldedNames(type).get(fold(key)) ?? [], type);
  // In a partly known struct, a field that is not known yet may match better.
  return type.partial ? undefined : match;
}

/** Fails if the route leads through a pointer that no decoder can set. */
export function checkReachable(route: FieldRoute): void {
  const sealed = route.find(isSealed);
  if (sealed)
    throw new Unsafe(`is inside the unexported embedded pointer *${sealed.name}, which Go cannot set`);
}

/** Fails if a key that the struct seems to lack may be promoted from an embedded pointer whose fields are not known. */
export function checkNotHidden(type: StructType, key: string): void {
  const routes = [...declaredFields(type).map((field) => [field]), ...fieldTable(type).routes];
  const hidden = routes.find((route) => {
    const isUnread = lastOf(route).embedded && withoutPointers(lastOf(route).type).kind === "unknown";
    return isUnread && route.some((field) => field.type.kind === "pointer");
  });
  if (!hidden) return;
  throw new Unsafe(
    `no such field in ${formatType(type)}, unless its embedded ${formatType(lastOf(hidden).type)} promotes it`,
    `Go panics on a field promoted from a nil pointer; write ${routeName(hidden)}.${key}`,
  );
}

export function unknownField(type: StructType, key: string): Mismatch {
  const names = fieldTable(type).routes.map((route) => lastOf(route).name);
  const known =
    names.length === 0 ? "it has no exported field" : `its fields are ${names.slice(0, 30).join(", ")}`;
  const causes = type.partial
    ? "check its spelling; if it is a json tag, give the source with --go; an unexported field cannot be sent"
    : `${known}; an unexported field cannot be sent`;
  const hint = didYouMean(key, names) ?? causes;
  return new UnknownField(`no such field in ${formatType(type)}`, hint, type.name);
}
