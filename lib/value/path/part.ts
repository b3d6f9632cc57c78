// What one step of a path means. Selecting, checking, ignoring and redacting all go through here.

import { fold } from "../conform/suggest.ts";
import { fromBase64 } from "../data/bytes.ts";
import { type Fields, isPairs, isRecord, isTaggedMap } from "../data/shapes.ts";
import { Hidden, Wrapper } from "../data/wrappers.ts";
import { embeddedStruct, type FieldRoute, lastOf } from "../type/field-keys.ts";
import { fieldTable } from "../type/field-table.ts";
import { type Field, type GoType, type StructType, structureOf, withoutPointers } from "../type/types.ts";
import { jsonIn } from "../well-known/raw-json.ts";
import { isRawJson } from "../well-known/table.ts";
import { fieldAtKey, fieldCalled, fieldsLike, spellingsOf } from "./field-names.ts";

/** A list of types is that of a list of parameters. */
export type PartType = GoType | GoType[] | undefined;

export type Key = string | number;

/** A value, or a part of one at any depth. It may be as it was decoded, or as its JSON reads. */
export interface Part {
  value: unknown;
  type?: PartType;
  parent?: Part;
  /** Where its parent's JSON has it. */
  key?: Key;
  /** What a step calls it, if that is not its key: a map's key, where the map is a list of pairs. */
  name?: string;
  /** An embedded struct whose fields stand among its holder's. It has the holder's place, and only its own keys. */
  isInlined?: boolean;
}

/** Told when a step was taken for a key that is only spelt like it, since in a map those are two keys. */
export type OnGuess = (step: string, key: string) => void;

/** The type behind any pointers. */
export function goTypeOf({ type }: Part): GoType | undefined {
  return type && !Array.isArray(type) ? withoutPointers(type) : undefined;
}

function structureAt(part: Part): GoType | undefined {
  const type = goTypeOf(part);
  return type && structureOf(type);
}

function structAt(part: Part): StructType | undefined {
  const type = structureAt(part);
  return type?.kind === "struct" ? type : undefined;
}

/** A value's keys and what they hold, if it prints as an object. */
export function recordOf(value: unknown): Fields | undefined {
  if (isRecord(value)) return value;
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, item]) => [String(key), item]));
  return value instanceof Wrapper && !(value instanceof Hidden) ? recordOf(value.toJSON()) : undefined;
}

function elementType(list: Part, index: number): PartType {
  if (Array.isArray(list.type)) return list.type[index];
  const type = structureAt(list);
  if (type?.kind === "map") return [type.key, type.elem];
  // JSON-RPC 2.0 and duplex carry a lone struct in a list of parameters.
  if (type?.kind === "struct") return list.parent ? undefined : type;
  return type && "elem" in type ? type.elem : undefined;
}

function memberType(holder: Part, record: Fields, key: string): PartType {
  const type = structureAt(holder);
  if (key === "$value" && typeof record.$type === "string") {
    const declared = type?.kind === "interface" ? type.concrete?.get(record.$type) : undefined;
    return declared ?? (holder.value as { concrete?: GoType }).concrete;
  }
  if (type?.kind === "struct") return fieldAtKey(type, record, key)?.type;
  if (type?.kind !== "map") return undefined;
  return key === "$map" ? type : type.elem;
}

function element(list: Part, index: number): Part {
  return {
    value: (list.value as unknown[])[index],
    type: elementType(list, index),
    parent: list,
    key: index,
  };
}

function member(holder: Part, record: Fields, key: string): Part | undefined {
  if (!Object.hasOwn(record, key)) return undefined;
  return { value: record[key], type: memberType(holder, record, key), parent: holder, key };
}

/** The parts directly inside, just as the JSON has them. */
export function childrenOf(part: Part): Part[] {
  if (Array.isArray(part.value)) return part.value.map((_, index) => element(part, index));
  const record = recordOf(part.value);
  return record ? Object.keys(record).map((key) => member(part, record, key) as Part) : [];
}

/** What an interface holds, if the part is the tagged form of one. A path need not name its `$value`. */
export function heldBy(part: Part): Part | undefined {
  const isTagged = typeof (part.value as Fields | null | undefined)?.$type === "string";
  const record = isTagged ? recordOf(part.value) : undefined;
  return record && member(part, record, "$value");
}

/** The values of a map that prints as pairs, each named by its key. */
function pairedValues(map: Part): Part[] | undefined {
  const { value } = map;
  const isBare = structureAt(map)?.kind === "map" && isPairs(value);
  if (!isBare && !isTaggedMap(value)) return undefined;
  return childrenOf(isBare ? map : childrenOf(map)[0]).map((pair) => {
    const [key, item] = childrenOf(pair);
    return { ...item, name: String(heldBy(key)?.value ?? key.value) };
  });
}

/** What `[]` stands for: the elements of a list, or the values of a map or a struct. Undefined for anything else. */
export function elementsOf(part: Part): Part[] | undefined {
  const held = heldBy(part) ?? opened(part);
  if (held !== part) return elementsOf(held);
  if (Array.isArray(part.value)) return childrenOf(part);
  return pairedValues(part) ?? (recordOf(part.value) && childrenOf(part));
}

/** gob keeps an embedded struct as a field of its own, and the other protocols mostly put its fields in its place. */
function follow(struct: Part, route: FieldRoute): Part | undefined {
  let at = struct;
  for (const field of route) {
    const [record, type] = [recordOf(at.value), structAt(at)];
    if (!record || !type) return undefined;
    const holdsField = (key: string) => Object.hasOwn(record, key) && fieldAtKey(type, record, key) === field;
    const key = spellingsOf(field).find(holdsField);
    if (key !== undefined) at = member(at, record, key) as Part;
    else if (field === lastOf(route)) return inlined(at, record, type, field);
  }
  return at;
}

function inlined(holder: Part, record: Fields, type: StructType, field: Field): Part | undefined {
  const inner = embeddedStruct(field);
  const own = new Set<unknown>(inner && [...fieldTable(inner).routes].map(lastOf));
  const entries = Object.entries(record).filter(([key]) => own.has(fieldAtKey(type, record, key)));
  if (entries.length === 0) return undefined;
  return { ...holder, value: Object.fromEntries(entries), type: field.type, isInlined: true };
}

/** The JSON in a `json.RawMessage` that came as bytes, as on gob. Any other part stays as it is. */
export function opened(part: Part): Part {
  const type = goTypeOf(part);
  if (type?.kind !== "bytes" || !isRawJson(type)) return part;
  const bytes = typeof part.value === "string" ? fromBase64(part.value) : part.value;
  const json = bytes instanceof Uint8Array ? jsonIn(bytes) : undefined;
  return json === undefined ? part : { ...part, value: json, type: undefined };
}

function keysLike(holder: Part, record: Fields, name: string): Part[] {
  const folded = fold(name);
  const keys = Object.keys(record).filter((key) => fold(key) === folded);
  return keys.map((key) => member(holder, record, key) as Part);
}

/** The part that a step leads to when keys count just as they are written. */
export function exactChild(part: Part, step: Key): Part | undefined {
  const { value } = part;
  if (!Array.isArray(value)) {
    const record = recordOf(value);
    return record && member(part, record, String(step));
  }
  const index = /^-?\d+$/.test(String(step)) ? Number(step) : Number.NaN;
  const isWithin = index >= -value.length && index < value.length;
  return isWithin ? element(part, index < 0 ? value.length + index : index) : undefined;
}

/** The one part that a step leads to: by its exact key, by a name of its field, or as the only key spelt alike. */
export function childAt(part: Part, step: Key, onGuess?: OnGuess): Part | undefined {
  const exact = exactChild(part, step);
  if (exact) return exact;
  const held = heldBy(part) ?? opened(part);
  if (held !== part) return childAt(held, step, onGuess);
  const pairs = pairedValues(part);
  if (pairs) return pairs.find(({ name }) => name === String(step));
  const [record, struct] = [recordOf(part.value), structAt(part)];
  if (!record || typeof step !== "string") return undefined;
  const route = struct && fieldCalled(struct, step);
  const field = route && follow(part, route);
  if (field) return field;
  const [alike, ...rivals] = keysLike(part, record, step);
  if (!alike || rivals.length > 0) return undefined;
  onGuess?.(step, alike.key as string);
  return alike;
}

/** Every part that a step could mean, for a caller that must miss none. */
export function childrenLike(part: Part, step: Key): Part[] {
  const name = String(step);
  const held = heldBy(part);
  if (held && name !== "$type" && name !== "$value") return childrenLike(held, step);
  const paired = pairedValues(part)?.filter((each) => fold(each.name as string) === fold(name)) ?? [];
  const [record, struct] = [recordOf(part.value), structAt(part)];
  const byKey = record ? keysLike(part, record, name) : (exactChild(part, step) ?? []);
  const byField =
    struct && record ? fieldsLike(struct, name).flatMap((route) => follow(part, route) ?? []) : [];
  return paired.concat(byKey, byField);
}

/** The keys that lead from the whole value to a part. */
export function keysTo(part: Part): Key[] {
  const keys: Key[] = [];
  for (let at = part; at.parent; at = at.parent) keys.push(at.key as Key);
  return keys.reverse();
}
