// A field has one name in Go and perhaps another on each protocol. A path may use any of them, on any protocol.

import { fold } from "../conform/suggest.ts";
import type { Fields } from "../data/shapes.ts";
import { type FieldRoute, lastOf } from "../type/field-keys.ts";
import { fieldIndex, fieldTable } from "../type/field-table.ts";
import { tagOf } from "../type/tags.ts";
import type { Field, StructType } from "../type/types.ts";

const NAMING_TAGS = ["json", "codec", "msgpack", "msg", "cbor", "mapstructure"];

/** Each list has the shallowest route first. */
interface Names {
  exact: Map<string, FieldRoute[]>;
  folded: Map<string, FieldRoute[]>;
}

const spellings = new WeakMap<Field, string[]>();

/** Its name in Go, and then those in its tags. */
export function spellingsOf(field: Field): string[] {
  if (!spellings.has(field)) {
    const tags = NAMING_TAGS.flatMap((key) => tagOf(field, key) ?? []);
    const tagged = tags.filter(({ name, skips }) => name && !skips).map(({ name }) => name);
    spellings.set(field, [...new Set([field.name, ...tagged])]);
  }
  return spellings.get(field) as string[];
}

const namesIn = fieldIndex((struct) => {
  const found: Names = { exact: new Map(), folded: new Map() };
  const add = (index: Names["exact"], name: string, route: FieldRoute) =>
    index.set(name, [...new Set(index.get(name)).add(route)]);
  for (const route of fieldTable(struct).routes) {
    for (const name of spellingsOf(lastOf(route))) {
      add(found.exact, name, route);
      add(found.folded, fold(name), route);
    }
  }
  return found;
});

/** Every field, promoted ones too, that has a name spelt like this one. */
export function fieldsLike(struct: StructType, name: string): FieldRoute[] {
  return namesIn(struct).folded.get(fold(name)) ?? [];
}

/** The one field that a step means. An exact name wins, then the shallowest, then Go's own name. */
export function fieldCalled(struct: StructType, name: string): FieldRoute | undefined {
  const routes = namesIn(struct).exact.get(name) ?? fieldsLike(struct, name);
  const rivals = routes.filter(({ length }) => length === routes[0].length);
  return rivals.length === 1 ? rivals[0] : rivals.find((route) => lastOf(route).name === name);
}

/** The field that a key of `record` holds. Of two with that name, one may stand in the record under another. */
export function fieldAtKey(struct: StructType, record: Fields, key: string): Field | undefined {
  const fields = (namesIn(struct).exact.get(key) ?? []).map(lastOf);
  if (fields.length <= 1) return fields[0];
  const standsElsewhere = (field: Field) =>
    spellingsOf(field).some((name) => name !== key && Object.hasOwn(record, name));
  const rivals = fields.filter((field) => !standsElsewhere(field));
  // Only a protocol that goes by tags leaves a field out.
  return rivals.find(({ name }) => name !== key) ?? rivals[0] ?? fields[0];
}
