import { cached } from "../../base/maps.ts";
import {
  declaredFields,
  embeddedStruct,
  type FieldKeys,
  type FieldRoute,
  jsonKeys,
  lastOf,
} from "./field-keys.ts";
import { isExportedName, type StructType } from "./types.ts";

type MakeIndex<Index> = (type: StructType) => Index;

/** All the ways to name the fields of one struct. Checks, paths and dialects share it, and it is made once. */
class FieldTable {
  /** Every field that the struct has or promotes, shallowest first. */
  readonly routes: FieldRoute[];
  /** By Go's names. More than one route is a name that Go calls ambiguous. */
  readonly byName = new Map<string, FieldRoute[]>();
  /** By the keys that `encoding/json` prints, and by spellings that the server has confirmed. */
  readonly printed: FieldKeys;
  /** Those that `fieldIndex` has been asked for. */
  readonly indexes = new WeakMap<MakeIndex<unknown>, unknown>();

  constructor(type: StructType) {
    this.routes = routesIn(type);
    this.printed = jsonKeys(type);
    for (const route of this.routes) {
      const { name, aliases = [] } = lastOf(route);
      const rivals = this.byName.get(name) ?? [];
      if (rivals.every(({ length }) => length === route.length)) this.byName.set(name, [...rivals, route]);
      for (const alias of aliases) this.printed.set(alias, route);
    }
  }
}

function routesIn(type: StructType): FieldRoute[] {
  const routes = declaredFields(type).map((field) => [field]);
  const depths = new Map([[type, 0]]);
  for (const route of routes) {
    const inner = embeddedStruct(lastOf(route));
    if (!inner || (depths.get(inner) ?? route.length) < route.length) continue;
    depths.set(inner, route.length);
    routes.push(...declaredFields(inner).map((field) => [...route, field]));
  }
  return routes.filter((route) => isExportedName(lastOf(route).name) || !lastOf(route).embedded);
}

const tables = new WeakMap<StructType, FieldTable>();

/** The struct must not change afterwards. To add a field, copy it. */
export function fieldTable(type: StructType): FieldTable {
  return cached(tables, type, () => new FieldTable(type));
}

/** A further index, such as one decoder's keys. It is made at its first use, and kept in the struct's table. */
export function fieldIndex<Index>(make: MakeIndex<Index>): MakeIndex<Index> {
  return (type) => {
    const { indexes } = fieldTable(type);
    return cached(indexes, make, () => make(type)) as Index;
  };
}
