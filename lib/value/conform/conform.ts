import { counted } from "../data/counted.ts";
import { located, Mismatch, UnknownKind, Unsafe, under } from "../data/path.ts";
import {
  asEntries,
  asList,
  collectEntries,
  type Fields,
  isRecord,
  plainMeaning,
  setField,
} from "../data/shapes.ts";
import { Opaque, Tagged, Untyped, WordOrItem } from "../data/wrappers.ts";
import { stringifyJson } from "../json/stringify-json.ts";
import { formatType } from "../notation/format-type.ts";
import { type FieldRoute, isSealed, lastOf, routeName } from "../type/field-keys.ts";
import {
  type GoType,
  type InterfaceType,
  isByteArray,
  isExportedName,
  type ListType,
  type MapType,
  type OpaqueType,
  type StructType,
  withoutPointers,
} from "../type/types.ts";
import { writeOpaque } from "../well-known/opaque.ts";
import { wellKnown } from "../well-known/table.ts";
import {
  conformBool,
  conformBytes,
  conformComplex,
  conformFloat,
  conformInteger,
  conformOpaque,
  conformString,
  wrongKind,
} from "./conform-scalar.ts";
import { concreteOf } from "./dynamic.ts";
import { checkNotHidden, checkReachable, findField, unknownField } from "./find-field.ts";
import { isHashable, withoutZeros } from "./map-keys.ts";
import type { Notes } from "./notes.ts";
import { unquoted } from "./quoted-field.ts";
import { type BinaryFormat, bytesIn, timeFrom } from "./wire-forms.ts";
import { emptyMap, isScalar, zeroValue } from "./zero.ts";

export interface ConformOptions {
  /** Give omitted fields their zero value. */
  fill?: boolean;
  /** The value is not bound for gob: interfaces hold anything, and lists may hold nil pointers. */
  untagged?: boolean;
  /** The value was decoded from this format. */
  from?: BinaryFormat;
  /** The value is bound for a format in which Go takes an array of bytes only as bytes. */
  packsByteArrays?: boolean;
  /** The result will be checked again against a type that may know less, so formats are applied now. */
  encodesOpaque?: boolean;
  /** Set for what a caller wrote. It collects what was assumed. */
  notes?: Notes;
  /** Keeps a field that its struct lacks, instead of refusing it. */
  onUnknownField?: (struct: StructType, key: string, value: unknown) => void;
}

const STRICT: ConformOptions = {};

/**
 * Checks `value` against `type`, and returns it in the form that a decoder gives and an encoder takes.
 * Null or undefined is the zero value. Fails with an input error that names the path and the Go type.
 */
export function conform(value: unknown, type: GoType, options = STRICT): unknown {
  try {
    const base = options.untagged && isNil(value) ? type : withoutPointers(type);
    const zero = isNil(value) && !isText(value, base);
    if (zero && base.kind === "struct") return conformStruct({}, base, options);
    if (zero && options.untagged && !(options.encodesOpaque && base.kind === "opaque"))
      return zeroValue(base);
    return convert(zero ? zeroValue(base) : value, base, options);
  } catch (error) {
    throw located(error);
  }
}

export function isNil(value: unknown): boolean {
  return value === null || value === undefined || (value instanceof Untyped && value.guess === null);
}

/** The word `null` given for a string is those four letters. */
function isText(value: unknown, type: GoType): boolean {
  return value instanceof Untyped && type.kind === "string";
}

/** A well-known type's usual form, such as `"WARN"` for a `slog.Level`, as the structure that it stands for. */
export function expanded(value: unknown, type: GoType, notes?: Notes): unknown {
  if (value instanceof WordOrItem && (type.kind === "struct" || type.kind === "map")) return value.asItem();
  const expand = type.name && !isNil(value) ? wellKnown(type)?.expand : undefined;
  return expand ? expand(value, (text) => notes?.add(text)) : value;
}

function convertOpaque(value: unknown, type: OpaqueType, options: ConformOptions): unknown {
  const time = options.from && type.name === "time.Time" ? timeFrom(options.from, value) : undefined;
  const result = conformOpaque(time ?? value, type, options.notes);
  const needsBytes = options.encodesOpaque && !(result instanceof Opaque);
  return needsBytes ? new Opaque("", writeOpaque(type, result) as Uint8Array) : result;
}

function convert(given: unknown, type: GoType, options: ConformOptions): unknown {
  // MessagePack's text may be the bytes themselves.
  const isRaw = options.from === "msgpack" && type.kind === "bytes";
  const value = isRaw ? given : expanded(given, type, options.notes);
  switch (type.kind) {
    case "int":
    case "uint":
      return conformInteger(value, type, options.notes);
    case "string":
      return conformString(value, type, options.notes);
    case "float":
      return conformFloat(value, type);
    case "bool":
      return conformBool(value, type, options.notes);
    case "complex":
      return conformComplex(value, type);
    case "opaque":
      return convertOpaque(value, type, options);
    case "bytes":
      return conformBytes(value ?? new Uint8Array(), type, isRaw, options.notes);
    case "pointer":
      if (!isNil(value)) return convert(value, type.elem, options);
      if (options.untagged) return null;
      throw wrongKind(value, type, "gob cannot send a nil pointer inside a slice, array or map");
    case "unknown":
      if (options.untagged) return value;
      throw new UnknownKind(
        `cannot tell what kind of type ${type.name} is`,
        "state it with --type, or use --go",
      );
  }
  if (type.kind === "struct") return conformStruct(value, type, options);
  if (type.kind === "map") return conformMap(value ?? {}, type, options);
  if (type.kind === "interface")
    return (options.untagged ? conformIfKnown : conformDynamic)(value, type, options);
  return conformList(value, type as ListType, options);
}

function conformList(value: unknown, type: ListType, options: ConformOptions): unknown {
  const bytes = isByteArray(type) && (options.from || typeof value !== "string") ? bytesIn(value) : undefined;
  const list =
    bytes || value instanceof Uint8Array ? [...(bytes ?? (value as Uint8Array))] : asList(value ?? []);
  if (!list)
    throw wrongKind(
      value,
      type,
      value instanceof Untyped ? "give it as JSON, with := in place of =" : undefined,
    );
  if (type.kind === "array" && list.length !== type.length) {
    throw new Mismatch(
      `${formatType(type)} takes exactly ${counted(type.length, "element")}, not ${list.length}`,
    );
  }
  const result: unknown[] = [];
  try {
    while (result.length < list.length) {
      const noted = options.notes?.size ?? 0;
      const item = convert(list[result.length], type.elem, options);
      options.notes?.under(result.length, noted);
      result.push(item);
    }
  } catch (error) {
    throw under(error, result.length);
  }
  return options.packsByteArrays && isByteArray(type) ? Uint8Array.from(result as number[]) : result;
}

function conformMap(value: unknown, type: MapType, options: ConformOptions): unknown {
  const entries = asEntries(value);
  const keyType = withoutPointers(type.key);
  if (!entries) throw wrongKind(value, type, isScalar(keyType) ? undefined : "give [key, value] pairs");
  if (entries.length === 0) return emptyMap(keyType);
  // JSON can only write a key as text.
  const keysAreWords = isRecord(value) && keyType.kind !== "string" && keyType.kind !== "interface";
  const seen = new Set<unknown>();
  const result = entries.map(([key, item], index): [unknown, unknown] => {
    const step = typeof key === "string" || typeof key === "number" ? key : index;
    const noted = options.notes?.size ?? 0;
    try {
      const typedKey = convert(keysAreWords ? new Untyped(key as string) : key, keyType, options);
      if (!options.untagged && !isHashable(typedKey, type.key)) throw unhashableKey();
      const identity = typeof typedKey === "object" ? stringifyJson(withoutZeros(typedKey)) : typedKey;
      if (seen.has(identity) && !Number.isNaN(typedKey)) throw new Mismatch("this key is given twice");
      seen.add(identity);
      const typedItem = convert(item, type.elem, options);
      options.notes?.under(step, noted);
      return [typedKey, typedItem];
    } catch (error) {
      throw under(error, step);
    }
  });
  return isScalar(keyType) ? collectEntries(result) : result;
}

export function unhashableKey(): Mismatch {
  return new Unsafe("Go cannot hash a key that holds a slice or a map, and would panic");
}

function isEmpty(value: unknown): boolean {
  return (asList(value) ?? asEntries(value))?.length === 0;
}

/** Null is left out, and so is an empty value whose type could not be found. */
function isLeftOut(item: unknown, type: GoType): boolean {
  if (isNil(item)) return !isText(item, type);
  return type.kind === "unknown" && !type.unasked && isEmpty(item);
}

function conformStruct(value: unknown, type: StructType, options: ConformOptions): Fields {
  if (!isRecord(value)) throw wrongKind(value, type);
  const { notes } = options;
  const result = options.fill ? (zeroValue(type) as Fields) : {};
  let keysByField: Map<string, string> | undefined;
  let promoted: [FieldRoute, unknown][] | undefined;
  for (const key of Object.keys(value)) {
    const item = value[key];
    if (item === undefined) continue;
    const noted = notes?.size ?? 0;
    try {
      const route = findField(type, key, value, notes);
      if (!route) {
        keepUnknownField(result, type, key, item, options);
        continue;
      }
      const field = lastOf(route);
      if (field.name !== key) {
        keysByField ??= new Map();
        checkGivenOnce(value, key, route, keysByField, type);
      }
      const given = field.tag ? unquoted(item, field, notes) : item;
      const converted = isLeftOut(item, field.type) ? undefined : convert(given, field.type, options);
      // As in encoding/json, even a null makes the embedded struct that it stands in.
      if (route.length > 1) promoted = [...(promoted ?? []), [route, converted]];
      else if (converted !== undefined) setField(result, field.name, converted);
      notes?.under(key, noted);
    } catch (error) {
      throw under(error, key);
    }
  }
  for (const [route, item] of promoted ?? []) placePromoted(result, route, item, type, options);
  return result;
}

function keepUnknownField(
  result: Fields,
  type: StructType,
  key: string,
  item: unknown,
  options: ConformOptions,
): void {
  checkNotHidden(type, key);
  if (!options.onUnknownField) throw unknownField(type, key);
  options.onUnknownField(type, key, item);
  setField(result, key, item);
}

/** Fails if another spelling of the same field has a different value. */
function checkGivenOnce(
  record: Fields,
  key: string,
  route: FieldRoute,
  earlier: Map<string, string>,
  type: StructType,
): void {
  const { name } = lastOf(route);
  const isAlsoByName =
    record[name] !== undefined && routeName(findField(type, name, record) ?? []) === routeName(route);
  const rival = isAlsoByName ? name : earlier.get(routeName(route));
  if (rival && stringifyJson(record[rival]) !== stringifyJson(record[key]))
    throw new Mismatch(`means the same field as ${rival}`);
  earlier.set(routeName(route), key);
}

/** Puts a promoted field inside its embedded struct, where gob has it. */
function placePromoted(
  struct: Fields,
  route: FieldRoute,
  value: unknown,
  type: StructType,
  options: ConformOptions,
): void {
  const { name } = lastOf(route);
  try {
    if (value === undefined && route.some(isSealed)) return;
    checkReachable(route);
    let target = struct;
    let holder = type;
    // An unexported struct has no name on the wire: its fields stand in its holder.
    for (const step of route.filter((field) => isExportedName(field.name))) {
      const isNameable = holder.fields.some((field) => field.name === step.name && field.type === step.type);
      if (!isNameable) throw new Mismatch(`means ${routeName(route)}, which gob cannot reach`);
      if (step === lastOf(route)) break;
      const inner = withoutPointers(step.type);
      if (inner.kind !== "struct") throw new Mismatch(`is inside ${step.name}, which encodes itself`);
      target[step.name] ??= options.fill ? zeroValue(inner) : {};
      target = target[step.name] as Fields;
      holder = inner;
    }
    if (value === undefined) return;
    if (!options.fill && Object.hasOwn(target, name))
      throw new Mismatch(`is also given inside ${route[0].name}`);
    setField(target, name, value);
  } catch (error) {
    throw under(error, name);
  }
}

/** Off gob an interface holds anything; only a tagged value of a known type is checked. */
function conformIfKnown(value: unknown, type: InterfaceType, options: ConformOptions): unknown {
  const tagged = type.concrete?.size ? plainMeaning(value) : undefined;
  const concrete = tagged instanceof Tagged && type.concrete?.get(tagged.$type);
  return concrete
    ? new Tagged(tagged.$type, convert(tagged.$value ?? zeroValue(concrete), concrete, options), concrete)
    : value;
}

function conformDynamic(value: unknown, type: InterfaceType, options: ConformOptions): unknown {
  const meaning = plainMeaning(value);
  if (meaning === null || meaning === undefined) return null;
  const { name, concrete } = concreteOf(meaning, type);
  const inner = meaning instanceof Tagged ? meaning.$value : meaning;
  const base = withoutPointers(concrete);
  const source = inner ?? zeroValue(base);
  return new Tagged(name, convert(source, base, options), base);
}
