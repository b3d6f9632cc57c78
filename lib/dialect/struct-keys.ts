import { findField } from "../value/conform/find-field.ts";
import { settleClash } from "../value/conform/key-clash.ts";
import type { Notes } from "../value/conform/notes.ts";
import { isScalar, zeroValue } from "../value/conform/zero.ts";
import { Mismatch } from "../value/data/path.ts";
import { type Fields, setField } from "../value/data/shapes.ts";
import { embeddedStruct, type FieldRoute, lastOf, routeName } from "../value/type/field-keys.ts";
import { fieldIndex, fieldTable } from "../value/type/field-table.ts";
import { type Field, type GoType, type StructType, withoutPointers } from "../value/type/types.ts";
import { type Destination, UNDECIDED } from "./destination.ts";
import { type Dialect, ownMethod } from "./dialect.ts";

const SEND_ANYWAY = "--allow-unknown-fields sends it, and the server drops it";

/** A key may be the decoder's own, as in a reply that goes back as it came, or one that `findField` knows. */
export function fieldForKey(
  key: string,
  record: Fields,
  type: StructType,
  destination: Destination,
  notes?: Notes,
): FieldRoute | undefined {
  const decoder = [destination.decoder, ...destination.alternatives].find((each) =>
    each.keysOf(type).has(key),
  );
  const encoderKeys = decoder?.keysOf(type);
  const byEncoder = encoderKeys?.get(key);
  if (!encoderKeys || !byEncoder) return findField(type, key, record, notes);
  const goNames = fieldTable(type).byName;
  const [byName, ...rivals] = goNames.get(key) ?? [];
  if (!byName) return byEncoder;
  if (rivals.length > 0) {
    notes?.add(`was taken as the field ${routeName(byEncoder)}, though others have that name too`);
    return byEncoder;
  }
  const isUndisputed = routeName(byName) === routeName(byEncoder);
  const isInWireTerms = Object.keys(record).every((each) => encoderKeys.has(each));
  if (isUndisputed) return isInWireTerms ? byName : findField(type, key, record, notes);
  const isByTag = lastOf(byEncoder).name !== key;
  return settleClash(
    { key, record, byName, byEncoder, goNames, encoderKeys },
    isByTag ? byEncoder : byName,
    notes,
  );
}

/** A decoder that knows an embedded pointer only by its fields makes its struct when one of them is set. */
export function fieldThatMakes(
  route: FieldRoute,
  inner: StructType,
  decoder: Dialect,
): { route: FieldRoute; value: unknown } {
  const inside = [...decoder.keysOf(inner).values()].filter((each) => !each.slice(0, -1).some(isPointer));
  if (inside.length === 0 || !route.some(isPointer)) return { route, value: {} };
  const plain = inside.find((each) => isPlainScalar(lastOf(each).type));
  return {
    route: [...route, ...(plain ?? inside[0])],
    value: plain ? zeroValue(lastOf(plain).type) : null,
  };
}

const isPointer = (field: Field) => field.type.kind === "pointer";
const isPlainScalar = (type: GoType) => isScalar(type) && !type.decodedBy;

export function plainEmbeddedStruct(field: Field, decoder: Dialect): StructType | undefined {
  return ownMethod(withoutPointers(field.type), decoder) ? undefined : embeddedStruct(field);
}

/** The keys, outermost first, under which the decoder looks for the field; undefined if it never does. */
function wireKeysOf(route: FieldRoute, type: StructType, decoder: Dialect): string[] | undefined {
  const leadsThere = ([, prefix]: [string, FieldRoute]) =>
    prefix.every((field, index) => field.name === route[index]?.name);
  const longestFirst = [...decoder.keysOf(type)].filter(leadsThere).sort((a, b) => b[1].length - a[1].length);
  for (const [key, prefix] of longestFirst) {
    if (prefix.length === route.length) return [key];
    const inner = plainEmbeddedStruct(lastOf(prefix), decoder);
    const rest = inner && wireKeysOf(route.slice(prefix.length), inner, decoder);
    if (rest) return [key, ...rest];
  }
  return undefined;
}

/** For each dialect, what `wireKeysOf` has given, by the name of the route. */
const knownWireKeys = fieldIndex(() => new WeakMap<Dialect, Map<string, string[] | undefined>>());

function cachedWireKeysOf(route: FieldRoute, type: StructType, decoder: Dialect): string[] | undefined {
  const byDialect = knownWireKeys(type);
  const [known, name] = [byDialect.get(decoder) ?? new Map(), routeName(route)];
  if (!known.has(name)) byDialect.set(decoder, known.set(name, wireKeysOf(route, type, decoder)));
  return known.get(name);
}

/** A struct that is being written under a decoder's keys. */
export class WireStruct {
  readonly fields: Fields = {};
  readonly #type: StructType;
  readonly #decoders: Dialect[];
  /** The objects that were made on the way to a field, which other fields may join. */
  readonly #made = new Set<unknown>();

  constructor(type: StructType, { decoder, alternatives }: Destination) {
    this.#type = type;
    this.#decoders = [decoder, ...alternatives];
  }

  /** The keys for each library that the server may have, where each drops the others' keys. Empty if it is out of reach. */
  placesOf(route: FieldRoute): string[][] {
    const [type, decoders] = [this.#type, this.#decoders];
    const choices = decoders.map((each) => cachedWireKeysOf(route, type, each));
    if (choices.every((keys) => `${keys}` === `${choices[0]}`)) return choices[0] ? [choices[0]] : [];
    const isOwnKey = (keys: string[] | undefined, index: number) =>
      keys && decoders.every((other, at) => at === index || !other.keysOf(type).has(keys[0]));
    if (!choices.every(isOwnKey)) throw UNDECIDED;
    return choices as string[][];
  }

  put([key, ...rest]: string[], value: unknown, target = this.fields): void {
    const isTaken = Object.hasOwn(target, key);
    if (isTaken && (rest.length === 0 || !this.#made.has(target[key])))
      throw new Mismatch(`${key} is given twice`);
    if (rest.length === 0) return void setField(target, key, value);
    if (!isTaken) setField(target, key, {});
    this.#made.add(target[key]);
    this.put(rest, value, target[key] as Fields);
  }
}

function whyIgnored({ tag = "", type }: Field): string {
  if (/:"-"/.test(tag)) return 'its tag is "-"';
  return type.kind === "complex" ? "it is a complex number" : "another field has its key, or hides it";
}

export function unreachable(field: Field, decoder: Dialect): Mismatch {
  return new Mismatch(`${decoder.name} would ignore this field: ${whyIgnored(field)}`, SEND_ANYWAY);
}
