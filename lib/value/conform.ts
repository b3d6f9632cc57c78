import { MAX_NESTING, tooDeep } from "../limits.ts";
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
import { type FieldRoute, findField, unknownField } from "./find-field.ts";
import { formatType } from "./format-type.ts";
import { located, Mismatch, UnknownKind, under } from "./path.ts";
import {
  asEntries,
  asList,
  collectEntries,
  type Fields,
  isRecord,
  plainMeaning,
  setField,
} from "./shapes.ts";
import { stringifyJson } from "./stringify-json.ts";
import {
  type GoType,
  type InterfaceType,
  type ListType,
  type MapType,
  type StructType,
  withoutPointers,
} from "./types.ts";
import { bytesIn, type Dialect, isByteArray, timeFrom } from "./wire-forms.ts";
import { Tagged, Untyped } from "./wrappers.ts";
import { emptyMap, hasScalarKeys, zeroValue } from "./zero.ts";

export interface ConformOptions {
  /** Give omitted fields their zero value. */
  fill?: boolean;
  /** The value is not bound for gob: interfaces hold anything, and lists may hold nil pointers. */
  untagged?: boolean;
  /** The value was decoded from this format. */
  from?: Dialect;
  /** The value is bound for a format in which Go takes an array of bytes only as bytes. */
  packsByteArrays?: boolean;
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
    if (zero && base.kind === "struct") return conformStruct({}, base, options, 0);
    if (zero && options.untagged) return zeroValue(base);
    return convert(zero ? zeroValue(base) : value, base, options, 0);
  } catch (error) {
    throw located(error);
  }
}

function isNil(value: unknown): boolean {
  return value === null || value === undefined || (value instanceof Untyped && value.guess === null);
}

/** The word `null` given for a string is those four letters. */
function isText(value: unknown, type: GoType): boolean {
  return value instanceof Untyped && type.kind === "string";
}

function convert(value: unknown, type: GoType, options: ConformOptions, depth: number): unknown {
  switch (type.kind) {
    case "int":
    case "uint":
      return conformInteger(value, type);
    case "string":
      return conformString(value, type);
    case "float":
      return conformFloat(value, type);
    case "bool":
      return conformBool(value, type);
    case "complex":
      return conformComplex(value, type);
    case "opaque":
      return conformOpaque(
        options.from && type.name === "time.Time" ? timeFrom(options.from, value, type) : value,
        type,
      );
    case "bytes":
      return conformBytes(value ?? new Uint8Array(), type, options.from === "msgpack");
    case "pointer":
      if (!isNil(value)) return convert(value, type.elem, options, depth);
      if (options.untagged) return null;
      throw wrongKind(value, type, "gob cannot send a nil pointer inside a slice, array or map");
    case "unknown":
      if (options.untagged) return value;
      throw new UnknownKind(
        `cannot tell what kind of type ${type.name} is`,
        "state it with --type, or use --go",
      );
  }
  if (depth >= MAX_NESTING) throw tooDeep("input");
  if (type.kind === "struct") return conformStruct(value, type, options, depth + 1);
  if (type.kind === "map") return conformMap(value ?? {}, type, options, depth + 1);
  if (type.kind === "interface")
    return (options.untagged ? conformIfKnown : conformDynamic)(value, type, options, depth);
  return conformList(value, type as ListType, options, depth + 1);
}

function conformList(value: unknown, type: ListType, options: ConformOptions, depth: number): unknown {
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
    throw new Mismatch(`${formatType(type)} takes exactly ${type.length} elements, not ${list.length}`);
  }
  const result: unknown[] = [];
  try {
    while (result.length < list.length) result.push(convert(list[result.length], type.elem, options, depth));
  } catch (error) {
    throw under(error, result.length);
  }
  return options.packsByteArrays && isByteArray(type) ? Uint8Array.from(result as number[]) : result;
}

function conformMap(value: unknown, type: MapType, options: ConformOptions, depth: number): unknown {
  const entries = asEntries(value);
  const keyType = withoutPointers(type.key);
  if (!entries) throw wrongKind(value, type, hasScalarKeys(keyType) ? undefined : "give [key, value] pairs");
  if (entries.length === 0) return emptyMap(keyType);
  // JSON can only write a key as text.
  const keysAreWords = isRecord(value) && keyType.kind !== "string" && keyType.kind !== "interface";
  const seen = new Set<unknown>();
  const result = entries.map(([key, item], index): [unknown, unknown] => {
    try {
      const typedKey = convert(keysAreWords ? new Untyped(key as string) : key, keyType, options, depth);
      const identity = typeof typedKey === "object" ? stringifyJson(withoutZeros(typedKey)) : typedKey;
      if (seen.has(identity) && !Number.isNaN(typedKey)) throw new Mismatch("this key is given twice");
      seen.add(identity);
      return [typedKey, convert(item, type.elem, options, depth)];
    } catch (error) {
      throw under(error, typeof key === "string" || typeof key === "number" ? key : index);
    }
  });
  return hasScalarKeys(keyType) ? collectEntries(result) : result;
}

/** Two struct keys are the same key whether their zero fields are given or left out. */
function withoutZeros(key: unknown): unknown {
  if (!isRecord(key)) return key;
  const given = Object.keys(key)
    .sort()
    .map((name) => [name, withoutZeros(key[name])])
    .filter(([, item]) => item);
  return given.length > 0 ? given : null;
}

function isEmpty(value: unknown): boolean {
  return (asList(value) ?? asEntries(value))?.length === 0;
}

function conformStruct(value: unknown, type: StructType, options: ConformOptions, depth: number): Fields {
  if (!isRecord(value)) throw wrongKind(value, type);
  const result = options.fill ? (zeroValue(type) as Fields) : {};
  const keys = Object.keys(value);
  let renamed: Map<FieldRoute, string> | undefined;
  let promoted: [FieldRoute, unknown][] | undefined;
  for (const key of keys) {
    const item = value[key];
    if (item === undefined) continue;
    try {
      const route = findField(type, key);
      if (!route) {
        if (!options.onUnknownField) throw unknownField(type, key);
        options.onUnknownField(type, key, item);
        setField(result, key, item);
        continue;
      }
      const field = route[route.length - 1];
      if (field.name !== key) {
        renamed ??= new Map();
        const rival = value[field.name] === undefined ? renamed.get(route) : field.name;
        if (rival && stringifyJson(value[rival]) !== stringifyJson(item))
          throw new Mismatch(`means the same field as ${rival}`);
        renamed.set(route, key);
      }
      if (
        isNil(item)
          ? !isText(item, field.type)
          : field.type.kind === "unknown" && !field.type.unasked && isEmpty(item)
      )
        continue;
      const converted = convert(item, field.type, options, depth);
      if (route.length === 1) setField(result, field.name, converted);
      else promoted = [...(promoted ?? []), [route, converted]];
    } catch (error) {
      throw under(error, key);
    }
  }
  if (promoted) for (const [route, item] of promoted) placePromoted(result, route, item, options);
  return result;
}

/** Puts a promoted field inside its embedded struct, where gob has it. */
function placePromoted(struct: Fields, route: FieldRoute, value: unknown, options: ConformOptions): void {
  let target = struct;
  for (const { name, type } of route.slice(0, -1)) {
    target[name] ??= options.fill ? zeroValue(withoutPointers(type)) : {};
    target = target[name] as Fields;
  }
  const { name } = route[route.length - 1];
  if (!options.fill && Object.hasOwn(target, name)) {
    throw under(new Mismatch(`is also given inside ${route[0].name}`), name);
  }
  setField(target, name, value);
}

/** Off gob an interface holds anything; only a tagged value of a known type is checked. */
function conformIfKnown(
  value: unknown,
  type: InterfaceType,
  options: ConformOptions,
  depth: number,
): unknown {
  const tagged = type.concrete?.size ? plainMeaning(value) : undefined;
  const concrete = tagged instanceof Tagged && type.concrete?.get(tagged.$type);
  return concrete
    ? new Tagged(
        tagged.$type,
        convert(tagged.$value ?? zeroValue(concrete), concrete, options, depth),
        concrete,
      )
    : value;
}

function conformDynamic(
  value: unknown,
  type: InterfaceType,
  options: ConformOptions,
  depth: number,
): unknown {
  const meaning = plainMeaning(value);
  if (meaning === null || meaning === undefined) return null;
  const { name, concrete } = concreteOf(meaning, type);
  const inner = meaning instanceof Tagged ? meaning.$value : meaning;
  const base = withoutPointers(concrete);
  const source = inner ?? zeroValue(base);
  return new Tagged(name, convert(source, base, options, depth), base);
}
