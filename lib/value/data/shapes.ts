import { attempt, inputError } from "../../base/error.ts";
import { fromBase64 } from "./bytes.ts";
import { Time } from "./time.ts";
import { Opaque, RawString, Tagged, Untyped, Wrapper } from "./wrappers.ts";

export type Fields = Record<string, unknown>;

/** As JSON gives one: no instance of a class. */
export function isPlainObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** An object that stands for its own enumerable properties. */
export function isRecord(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  if (Object.getPrototypeOf(value) === Object.prototype) return true;
  return !(value instanceof Wrapper) && Object.prototype.toString.call(value) === "[object Object]";
}

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.asyncIterator in value;
}

/** The elements of an array, a Set or a typed array other than bytes. */
export function asList(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value;
  const typed = ArrayBuffer.isView(value) && !(value instanceof Uint8Array || value instanceof DataView);
  return typed || value instanceof Set ? [...(value as Iterable<unknown>)] : undefined;
}

export function isPairs(value: unknown): value is [unknown, unknown][] {
  return Array.isArray(value) && value.every((pair) => Array.isArray(pair) && pair.length === 2);
}

/** A map whose keys are not all text, as MessagePack and CBOR have them. */
export function isTaggedMap(value: unknown): value is { $map: [unknown, unknown][] } {
  return isRecord(value) && isPairs(value.$map) && Object.keys(value).length === 1;
}

/** The entries of a map in any of its forms: object, Map, or list of pairs. */
export function asEntries(value: unknown): [unknown, unknown][] | undefined {
  if (value instanceof Map) return [...value];
  if (isRecord(value)) return Object.entries(value).filter(([, item]) => item !== undefined);
  return isPairs(value) ? value : undefined;
}

const SMALL_INDEX = /^[1-9]\d{1,3}$/;
const LARGEST_INDEX = 2 ** 32 - 2;

/** For the key "1000", V8 makes room for every index below it, unless the object has had a huge one. */
function setSparsely(target: Fields, key: string, value: unknown): void {
  const isFree = !Object.hasOwn(target, LARGEST_INDEX);
  if (isFree) target[LARGEST_INDEX] = null;
  target[key] = value;
  if (isFree) delete target[LARGEST_INDEX];
}

/** Assigns a key that came from outside: `__proto__` becomes an ordinary property. */
export function setField(target: Fields, key: string, value: unknown): void {
  if (key[0] <= "9" && SMALL_INDEX.test(key)) setSparsely(target, key, value);
  else if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Holds map entries as an object (text keys), else a Map (number or bool keys), else the pairs as they are. */
export function collectEntries(entries: [unknown, unknown][]): unknown {
  const kindOf = (key: unknown) => (typeof key === "bigint" ? "number" : typeof key);
  const kind = entries.length === 0 ? "string" : kindOf(entries[0][0]);
  if (kind === "object" || entries.some(([key]) => kindOf(key) !== kind)) return entries;
  if (kind !== "string") {
    const map = new Map(entries);
    return map.size === entries.length ? map : entries;
  }
  const record: Fields = {};
  for (const [key, item] of entries) setField(record, key as string, item);
  return record;
}

/** Turns a tagged JSON form (`$type`, `$opaque`, `$string`, `$bytes`, `$time`) into what it stands for. */
export function revive(value: unknown): unknown {
  if (!isRecord(value)) return value;
  const { $type, $opaque, $string, $bytes, $time } = value;
  if ($type === undefined && $string === undefined && $bytes === undefined && $time === undefined)
    return value;
  const size = Object.keys(value).length;
  if (size === 2 && typeof $type === "string" && "$value" in value) return new Tagged($type, value.$value);
  if (size === 1 && typeof $string === "string") return new RawString(taggedBytes($string));
  if (size === 1 && typeof $time === "string") return taggedTime($time);
  if (typeof $bytes !== "string") return value;
  if (size === 2 && typeof $opaque === "string") return new Opaque($opaque, taggedBytes($bytes));
  return size === 1 ? taggedBytes($bytes) : value;
}

function taggedTime(text: string): Time {
  const time = Time.parse(text);
  if (!time) throw inputError(`${JSON.stringify(text.slice(0, 40))} in a $time tag is not an RFC 3339 time`);
  return time;
}

function taggedBytes(text: string): Uint8Array {
  const bytes = fromBase64(text);
  if (!bytes)
    throw inputError(`${JSON.stringify(text.slice(0, 40))} in a $bytes or $string tag is not base64`);
  return bytes;
}

/** Whether `revive` would take this ordinary object for a tagged form. */
export function looksTagged(value: unknown): boolean {
  return attempt(() => revive(value) !== value) ?? true;
}

/** A map as the MessagePack and CBOR codecs have it: tagged if it would be taken for a list or for another tag. */
export function asBinaryMap(entries: [unknown, unknown][]): unknown {
  const map = collectEntries(entries);
  const { $map, $ext, $tag } = map as Fields;
  const hasKeyOfTag = $map !== undefined || $ext !== undefined || $tag !== undefined;
  return Array.isArray(map) || hasKeyOfTag || looksTagged(map) ? { $map: entries } : map;
}

/** Copies the containers in `value`, passing everything else through `convert`, and so the objects that `isLeaf` picks. */
export function mapLeaves(
  value: unknown,
  convert: (leaf: unknown) => unknown,
  isLeaf?: (record: Fields) => boolean,
): unknown {
  if (typeof value !== "object" || value === null) return convert(value);
  const inner = (item: unknown) => mapLeaves(item, convert, isLeaf);
  const list = asList(value);
  if (list) return list.map(inner);
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [inner(key), inner(item)]));
  if (value instanceof Tagged) return new Tagged(value.$type, inner(value.$value), value.concrete);
  if (!isRecord(value) || isLeaf?.(value)) return convert(value);
  const copy: Fields = {};
  for (const key of Object.keys(value)) setField(copy, key, inner(value[key]));
  return copy;
}

/** A copy that later changes to `value` do not reach. */
export function snapshot(value: unknown): unknown {
  return mapLeaves(value, (leaf) => {
    if (leaf instanceof Uint8Array) return new Uint8Array(leaf);
    return leaf instanceof Date ? new Date(leaf) : leaf;
  });
}

/** What `value` means where no type is known. */
export function plainMeaning(value: unknown): unknown {
  return value instanceof Untyped ? value.guess : revive(value);
}
