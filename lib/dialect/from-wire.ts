import { type ConvertPart, mapElements, mapEntries, mapFields } from "../value/conform/map-parts.ts";
import { entriesOf } from "../value/conform/maps.ts";
import { bytesIn } from "../value/conform/wire-forms.ts";
import { shortFloat32 } from "../value/data/numbers.ts";
import { collectEntries, type Fields, isRecord, isTaggedMap } from "../value/data/shapes.ts";
import { Decimal, Tagged } from "../value/data/wrappers.ts";
import type { FieldRoute } from "../value/type/field-keys.ts";
import {
  type GoType,
  isByteArray,
  type MapType,
  type StructType,
  structureOf,
  withoutPointers,
} from "../value/type/types.ts";
import { RAW_JSON, readableJson } from "../value/well-known/raw-json.ts";
import { wellKnown } from "../value/well-known/table.ts";
import { type Dialect, ownMethod } from "./dialect.ts";
import { isTime, readOwnForm, readTime } from "./own-form.ts";

/**
 * Makes readable what only the Go type explains, such as the bytes of a `net.IP`. It changes `value` in place.
 * `decoders` are the libraries that may have written it, and there are none for gob.
 */
export function fromWire(value: unknown, declared: GoType, decoders: Dialect[]): unknown {
  const [decoder] = decoders;
  const named = withoutPointers(declared);
  if (value === null || (!decoder && named.kind === "opaque")) return value;
  if (decoder && isTime(named)) return readTime(value, decoder);
  const method = decoder && ownMethod(named, decoder);
  if (method) return readOwnForm(value, named, method, decoder);
  const type = structureOf(named);
  if (type.kind === "float" && type.bits === 32) return readFloat32(value);
  if (type.kind === "bytes" || isByteArray(type)) return readBytes(value, type, decoder);
  if (type.kind === "map") return readMap(value, type, decoders);
  if (type.kind === "struct") return readStruct(value, type, decoders);
  if ("elem" in type) return mapElements(value, type, readerFor(decoders));
  const concrete = type.kind === "interface" && value instanceof Tagged && type.concrete?.get(value.$type);
  return concrete
    ? new Tagged(value.$type, fromWire(value.$value, concrete, decoders), value.concrete)
    : value;
}

function readerFor(decoders: Dialect[]): ConvertPart {
  return (part, type) => fromWire(part, type, decoders);
}

function readFloat32(value: unknown): unknown {
  // A whole float is marked as one, and may be too large for its digits to be exact.
  const isLarge = value instanceof Decimal && !Number.isSafeInteger(Number(value));
  return typeof value === "number" || isLarge ? shortFloat32(Number(value)) : value;
}

function readBytes(value: unknown, type: GoType, decoder: Dialect | undefined): unknown {
  const bytes = typeof value === "string" && !decoder?.textIsBytes ? undefined : bytesIn(value);
  if (!bytes) return value;
  if (type.kind === "array") return [...bytes];
  const format = wellKnown(type);
  // gob's replies have always shown this type as base64.
  if (decoder && format?.expand === RAW_JSON.expand) return readableJson(bytes) ?? bytes;
  return format?.abbreviate?.(bytes) ?? bytes;
}

function readMap(value: unknown, type: MapType, decoders: Dialect[]): unknown {
  // Without its tag, a map with text keys would look like what its keys spell.
  const given =
    type.key.kind === "string" && isTaggedMap(value)
      ? undefined
      : entriesOf(value, type, decoders.length > 0);
  if (!given?.length) return value;
  const read = readerFor(decoders);
  const entries = mapEntries(given, type, read, decoders.length > 0 ? read : (key) => key);
  // As an object, the keys of a map[any]T would all go back as strings.
  const hasMixedKeys = type.key.kind === "interface" && entries.some(([key]) => typeof key !== "string");
  return Array.isArray(value) || hasMixedKeys ? entries : collectEntries(entries);
}

/** A peer that cannot tell which library we have gives a field under the key of each. The last one's keys stay. */
function withoutRepeats(record: Fields, type: StructType, decoders: Dialect[]): Fields {
  const [other, usual] = [decoders[0], decoders[decoders.length - 1]].map((each) => each.keysOf(type));
  const keys = Object.keys(record);
  const given = keys.flatMap((key) =>
    usual.has(key) && !other.has(key) ? [usual.get(key) as FieldRoute] : [],
  );
  const overlaps = (a: FieldRoute, b: FieldRoute) =>
    a.every((field, index) => index >= b.length || field.name === b[index].name);
  const isRepeat = (key: string) => {
    const route = usual.has(key) ? undefined : other.get(key);
    return route !== undefined && given.some((each) => overlaps(each, route));
  };
  if (!keys.some(isRepeat)) return record;
  return Object.fromEntries(Object.entries(record).filter(([key]) => !isRepeat(key)));
}

function readStruct(given: unknown, type: StructType, decoders: Dialect[]): unknown {
  if (!isRecord(given)) return given;
  const value = decoders.length > 1 ? withoutRepeats(given, type, decoders) : given;
  const knowsAllKeys = (each: Dialect) => Object.keys(value).every((key) => each.keysOf(type).has(key));
  const writer = (decoders.length > 1 && decoders.find(knowsAllKeys)) || decoders.at(0);
  return mapFields(value, type, readerFor(decoders), writer?.keysOf(type));
}
