import {
  checkReachable,
  findField,
  printedKeysOf,
  selectorsOf,
  unknownField,
} from "../value/conform/find-field.ts";
import { notePrintedRival, settleClash } from "../value/conform/key-clash.ts";
import type { Notes } from "../value/conform/notes.ts";
import { isScalar, zeroValue } from "../value/conform/zero.ts";
import { Mismatch, type Path } from "../value/data/path.ts";
import { type Fields, isRecord, setField } from "../value/data/shapes.ts";
import { embeddedStruct, type FieldRoute, lastOf, routeName } from "../value/type/field-keys.ts";
import { type Field, type GoType, type StructType, withoutPointers } from "../value/type/types.ts";
import { type Dialect, ownMethod } from "./dialect.ts";

/** A value that was given for a field, or with no `route` for a key that means none. */
export interface Assignment {
  route: FieldRoute | undefined;
  value: unknown;
  /** The keys that it was given under. */
  path: Path;
}

export interface Naming {
  decoder: Dialect;
  /** Other libraries that the server may have in its place. */
  alternatives: Dialect[];
  allowUnknownFields: boolean;
  notes: Notes;
}

/** Thrown where no one way of writing a value suits every library that the server may have. */
export const UNDECIDED = Symbol("undecided");

const SEND_ANYWAY = "--allow-unknown-fields sends it, and the server drops it";

/** Does the work for one part of a value, whose errors and notes then name that part. */
export function within<T>(path: Path, { notes }: Naming, work: () => T): T {
  const noted = notes.size;
  try {
    const result = work();
    for (const step of [...path].reverse()) notes.under(step, noted);
    return result;
  } catch (error) {
    if (error instanceof Mismatch) error.path.unshift(...path);
    throw error;
  }
}

/** A key may be the decoder's own, as in a reply that goes back as it came, or one that `findField` knows. */
function routeOf(key: string, record: Fields, type: StructType, naming: Naming): FieldRoute | undefined {
  const decoder = [naming.decoder, ...naming.alternatives].find((each) => each.keysOf(type).has(key));
  const encoderKeys = decoder?.keysOf(type);
  const byEncoder = encoderKeys?.get(key);
  if (!encoderKeys || !byEncoder) return findField(type, key, record, naming.notes);
  const goNames = selectorsOf(type);
  const [byName, ...rivals] = goNames.get(key) ?? [];
  if (!byName) return byEncoder;
  if (rivals.length > 0) {
    naming.notes.add(`was taken as the field ${routeName(byEncoder)}, though others have that name too`);
    return byEncoder;
  }
  const isUndisputed = routeName(byName) === routeName(byEncoder);
  const isInWireTerms = Object.keys(record).every((each) => encoderKeys.has(each));
  if (isUndisputed) return isInWireTerms ? byName : findField(type, key, record, naming.notes);
  const isByTag = lastOf(byEncoder).name !== key;
  return settleClash(
    { key, record, byName, byEncoder, goNames, encoderKeys },
    isByTag ? byEncoder : byName,
    naming.notes,
  );
}

/** What `record` gives to each field. An embedded struct is taken apart, since a decoder may know only its fields. */
export function assignmentsOf(record: Fields, type: StructType, naming: Naming): Assignment[] {
  return Object.entries(record).flatMap(([key, value]) => {
    const assignments = within([key], naming, () => assignmentsUnder(key, record, type, naming));
    return value === undefined ? [] : assignments.map((each) => ({ ...each, path: [key, ...each.path] }));
  });
}

function assignmentsUnder(key: string, record: Fields, type: StructType, naming: Naming): Assignment[] {
  const value = record[key];
  const route = routeOf(key, record, type, naming);
  if (route) notePrintedRival(key, record, printedKeysOf(type), route, naming.notes);
  // A reply may have a null for a field that holds no data, such as a channel.
  const isHarmless = value === null || value === undefined;
  if (!route && !isHarmless && !naming.allowUnknownFields) throw unknownField(type, key);
  const inner = route && plainEmbeddedStruct(lastOf(route), naming.decoder);
  if (!route || !inner || !isRecord(value)) return [{ route, value, path: [] }];
  const assignments = assignmentsOf(value, inner, naming);
  if (assignments.length === 0) return [emptyStruct(route, inner, naming.decoder)];
  return assignments.map((each) => ({ ...each, route: each.route && [...route, ...each.route] }));
}

/** A decoder that knows an embedded pointer only by its fields makes its struct when one of them is set. */
function emptyStruct(route: FieldRoute, inner: StructType, decoder: Dialect): Assignment {
  const inside = [...decoder.keysOf(inner).values()].filter((each) => !each.slice(0, -1).some(isPointer));
  if (inside.length === 0 || !route.some(isPointer)) return { route, value: {}, path: [] };
  const plain = inside.find((each) => isPlainScalar(lastOf(each).type));
  return {
    route: [...route, ...(plain ?? inside[0])],
    value: plain ? zeroValue(lastOf(plain).type) : null,
    path: [],
  };
}

const isPointer = (field: Field) => field.type.kind === "pointer";
const isPlainScalar = (type: GoType) => isScalar(type) && !type.decodedBy;

function plainEmbeddedStruct(field: Field, decoder: Dialect): StructType | undefined {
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

/** The keys for each library that the server may have, where each drops the others' keys. Empty if it is out of reach. */
export function keysToSend(
  route: FieldRoute,
  type: StructType,
  { decoder, alternatives }: Naming,
): string[][] {
  const decoders = [decoder, ...alternatives];
  const choices = decoders.map((each) => wireKeysOf(route, type, each));
  if (choices.every((keys) => `${keys}` === `${choices[0]}`)) return choices[0] ? [choices[0]] : [];
  const isOwnKey = (keys: string[] | undefined, index: number) =>
    keys && decoders.every((other, at) => at === index || !other.keysOf(type).has(keys[0]));
  if (!choices.every(isOwnKey)) throw UNDECIDED;
  return choices as string[][];
}

/** Puts a value under its keys. `made` holds the objects that were made on the way, which others may join. */
export function putUnder(target: Fields, [key, ...rest]: string[], value: unknown, made: Set<unknown>): void {
  const isTaken = Object.hasOwn(target, key);
  if (isTaken && (rest.length === 0 || !made.has(target[key]))) throw new Mismatch(`${key} is given twice`);
  if (rest.length === 0) return void setField(target, key, value);
  if (!isTaken) setField(target, key, {});
  made.add(target[key]);
  putUnder(target[key] as Fields, rest, value, made);
}

function whyIgnored({ tag = "", type }: Field): string {
  if (/:"-"/.test(tag)) return 'its tag is "-"';
  return type.kind === "complex" ? "it is a complex number" : "another field has its key, or hides it";
}

export function unreachable(route: FieldRoute, { decoder }: Naming): Mismatch {
  checkReachable(route);
  return new Mismatch(`${decoder.name} would ignore this field: ${whyIgnored(lastOf(route))}`, SEND_ANYWAY);
}
