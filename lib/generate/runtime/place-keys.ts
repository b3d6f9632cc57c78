import { attempt } from "../../base/error.ts";
import { type Dialect, ENCODING_JSON } from "../../dialect/dialect.ts";
import { fromWire } from "../../dialect/from-wire.ts";
import { findField } from "../../value/conform/find-field.ts";
import { isQuoted, unquoted } from "../../value/conform/quoted-field.ts";
import { Mismatch } from "../../value/data/path.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { embeddedStruct, type FieldRoute, lastOf, routeName } from "../../value/type/field-keys.ts";
import { fieldIndex, fieldTable } from "../../value/type/field-table.ts";
import { type Field, isExportedName, type StructType } from "../../value/type/types.ts";

/** A value, and the names that lead to its place: those of embedded structs, and then its field's. */
export interface Placed {
  path: string[];
  value: unknown;
  /** ugorji's codecs write a nil embedded pointer as a nil for each of its fields. */
  marksNil?: boolean;
}

/** Of the libraries that a server may have, the one whose keys these are. */
function writerOf(keys: string[], type: StructType, decoders: Dialect[]): Dialect {
  if (decoders.length === 1) return decoders[0];
  const knowing = decoders.filter((decoder) => keys.every((key) => decoder.keysOf(type).has(key)));
  const complete = knowing.filter((decoder) => decoder.keysOf(type).size === keys.length);
  const meaningOf = (decoder: Dialect) =>
    keys.map((key) => routeName(decoder.keysOf(type).get(key) ?? [])).join();
  if (new Set(complete.map(meaningOf)).size > 1)
    throw new Mismatch(
      `has keys that mean different fields to ${complete.map(({ name }) => name).join(" and ")}`,
    );
  const knownCount = (decoder: Dialect) => keys.filter((key) => decoder.keysOf(type).has(key)).length;
  return complete[0] ?? decoders.toSorted((a, b) => knownCount(b) - knownCount(a))[0];
}

/** An unexported embedded struct has no name that gob could use, so its fields stand in its holder. */
const isNameless = ({ embedded, name }: Field) => embedded === true && !isExportedName(name);

const fieldNamesOf = fieldIndex(({ fields }) => new Set(fields.map(({ name }) => name)));

/** Undefined if the field has no place, as when another of its name hides it. */
function pathOf(route: FieldRoute, type: StructType): string[] | undefined {
  const end = route.findIndex((step) => !isNameless(step)) + 1;
  if (end === 0) return undefined;
  const field = route[end - 1];
  if (end > 1) {
    const [visible] = fieldTable(type).byName.get(field.name) ?? [[]];
    const isListed = fieldNamesOf(type).has(field.name);
    if (!isListed || routeName(visible) !== routeName(route.slice(0, end))) return undefined;
  }
  if (end === route.length) return [field.name];
  const rest = pathOf(route.slice(end), embeddedStruct(field) as StructType);
  return rest && [field.name, ...rest];
}

/** Finds the field that each key of one received struct stands for. */
class KeyPlacer {
  /** By path, since no field may be given twice. */
  readonly placed = new Map<string, Placed>();
  readonly #record: Fields;
  readonly #type: StructType;
  readonly #decoders: Dialect[];
  /** There is none on gob, whose keys are Go's names. */
  readonly #writer: Dialect | undefined;

  constructor(record: Fields, type: StructType, decoders: Dialect[]) {
    this.#record = record;
    this.#type = type;
    this.#decoders = decoders;
    this.#writer = decoders.length > 0 ? writerOf(Object.keys(record), type, decoders) : undefined;
  }

  placeExactly(key: string): boolean {
    const value = this.#record[key];
    if (!this.#writer) return fieldNamesOf(this.#type).has(key) && this.#add({ path: [key], value });
    const route = this.#writer.keysOf(this.#type).get(key);
    return route !== undefined && this.#place(route, value);
  }

  /** A peer that is not written in Go may use Go's names, in any case, in place of the tags. */
  placeByName(key: string): boolean {
    // A key that could mean two fields has no route either.
    const isWritten = this.#writer?.keysOf(this.#type).has(key);
    const route = isWritten ? undefined : attempt(() => findField(this.#type, key));
    if (!route) return false;
    // Only the values under the writer's own keys have been refined.
    return this.#place(route, fromWire(this.#record[key], lastOf(route).type, this.#decoders));
  }

  #place(route: FieldRoute, value: unknown): boolean {
    const field = lastOf(route);
    if (isNameless(field)) return this.#placeInside(route, value);
    return this.#add({
      path: pathOf(route, this.#type),
      value: this.#writer === ENCODING_JSON ? unquoted(value, field) : value,
      marksNil: value === null && this.#writer?.methods.includes("codec"),
    });
  }

  /** A tag gives an unexported embedded struct a key of its own, but its fields still belong to its holder. */
  #placeInside(route: FieldRoute, value: unknown): boolean {
    const inner = embeddedStruct(lastOf(route));
    if (!inner || !isRecord(value)) return false;
    const { placed, others } = placeKeys(value, inner, this.#decoders);
    const results = placed.map(({ path: [name, ...rest], value }) => {
      const start = pathOf([...route, ...(fieldTable(inner).byName.get(name)?.[0] ?? [])], this.#type);
      return this.#add({ path: start && [...start, ...rest], value });
    });
    return others.length === 0 && results.every(Boolean);
  }

  #add({ path, ...rest }: Omit<Placed, "path"> & { path: string[] | undefined }): boolean {
    if (!path || this.placed.has(path.join("."))) return false;
    this.placed.set(path.join("."), { path, ...rest });
    return true;
  }
}

/** The values of a received struct with their places. `others` are the keys that stand for no field. */
export function placeKeys(
  record: Fields,
  type: StructType,
  decoders: Dialect[],
): { placed: Placed[]; others: string[] } {
  const placer = new KeyPlacer(record, type, decoders);
  // The exact keys go first, so that no other spelling takes their place.
  const inexact = Object.keys(record).filter((key) => !placer.placeExactly(key));
  const unplaced = inexact.filter((key) => !placer.placeByName(key));
  // Some libraries write a nil for a field that holds no data, such as a channel.
  return { placed: [...placer.placed.values()], others: unplaced.filter((key) => record[key] !== null) };
}

/** The key of each field in order, if each has one of its own that all the decoders agree on and read as it is. */
export function plainKeysOf(type: StructType, decoders: Dialect[]): string[] | undefined {
  if (decoders.length === 0) return type.fields.map(({ name }) => name);
  if (type.declared || type.fields.some((field) => field.embedded || isQuoted(field))) return undefined;
  const [keys, ...alternatives] = decoders.map((decoder) => [...decoder.keysOf(type)]);
  const fits = (entries: typeof keys) =>
    entries.length === type.fields.length &&
    entries.every(([key, route], index) => key === keys[index][0] && route[0] === type.fields[index]);
  return [keys, ...alternatives].every(fits) ? keys.map(([key]) => key) : undefined;
}
