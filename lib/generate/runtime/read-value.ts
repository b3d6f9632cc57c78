import { DEFAULT_MAX_DEPTH } from "../../base/limits.ts";
import { cached } from "../../base/maps.ts";
import type { Dialect } from "../../dialect/dialect.ts";
import {
  conformBool,
  conformBytes,
  conformComplex,
  conformInteger,
  conformString,
  wrongKind,
} from "../../value/conform/conform-scalar.ts";
import { type ConvertPart, convertAt, mapEntries, mapItems } from "../../value/conform/map-parts.ts";
import { entriesOf } from "../../value/conform/maps.ts";
import { expanded } from "../../value/conform/walk.ts";
import { isScalar, zeroValue } from "../../value/conform/zero.ts";
import { toFloat } from "../../value/data/numbers.ts";
import { Mismatch, under } from "../../value/data/path.ts";
import { asList, type Fields, isRecord, plainMeaning, setField } from "../../value/data/shapes.ts";
import { Untyped } from "../../value/data/wrappers.ts";
import { embeddedStruct } from "../../value/type/field-keys.ts";
import {
  type Field,
  type GoType,
  isByteArray,
  type ListType,
  type MapType,
  type NumberType,
  type StructType,
  structureOf,
  withoutPointers,
} from "../../value/type/types.ts";
import { formOf } from "./forms.ts";
import { type Placed, placeKeys, plainKeysOf } from "./place-keys.ts";
import { readLeaf } from "./read-leaf.ts";

/** What holds a map's entries, whichever protocol they came on. */
export function containerOf({ key }: MapType): "object" | "Map" | "pairs" {
  if (key.kind === "string") return "object";
  return isScalar(key) ? "Map" : "pairs";
}

/**
 * Gives a value the one shape that a generated module declares, whichever protocol it came on: Go's field names,
 * embedded structs under their names, and zeros for what was left out. It takes what `fromWire` gives, and throws
 * a `Mismatch` rather than return something that its TypeScript type does not allow.
 */
export class ValueReader {
  readonly #decoders: Dialect[];
  readonly #allowsBigints: boolean;
  readonly #formOf = remembering((type: GoType) => formOf(type, this.#decoders[0]));
  readonly #plainKeysOf = remembering((type: StructType) => plainKeysOf(type, this.#decoders));
  #depth = 0;

  constructor(decoders: Dialect[], allowsBigints: boolean) {
    this.#decoders = decoders;
    this.#allowsBigints = allowsBigints;
  }

  read(given: unknown, type: GoType): unknown {
    const value = given ?? null;
    if (type.kind === "pointer") return value === null ? null : this.read(value, type.elem);
    const form = this.#formOf(type);
    if (form !== "structure") return readLeaf(value, type, form, this.#decoders[0]);
    return this.#readStructure(expanded(value, type), structureOf(type));
  }

  #readStructure(value: unknown, type: GoType): unknown {
    switch (type.kind) {
      case "struct":
        return this.#readStruct(value ?? {}, type);
      case "map":
        return this.#readMap(value ?? {}, type);
      case "slice":
      case "array":
        return this.#readList(value, type);
      default:
        return value === null ? zeroValue(type) : this.#readBasic(value, type);
    }
  }

  #readBasic(value: unknown, type: GoType): unknown {
    switch (type.kind) {
      case "bool":
        return conformBool(value, type);
      case "int":
      case "uint":
        return this.#readInteger(value, type);
      case "float":
        return readFloat(value, type);
      case "complex":
        return conformComplex(value, type);
      case "string":
        return readString(value, type);
      case "bytes":
        return this.#readBytes(value, type);
      default:
        return value;
    }
  }

  #readInteger(value: unknown, type: NumberType): number | bigint {
    const integer = conformInteger(value, type);
    if (typeof integer === "number" || this.#allowsBigints) return integer;
    throw new Mismatch(`${integer} is too large for a number`, "generate the module without --no-bigint");
  }

  /** Text stands for base64 in JSON, and for the bytes themselves in MessagePack. */
  #readBytes(value: unknown, type: GoType): Uint8Array {
    const [decoder] = this.#decoders;
    if (!decoder && typeof value === "string") throw wrongKind(value, type);
    return conformBytes(value, type, decoder?.format === "msgpack");
  }

  #readList(value: unknown, type: ListType): unknown[] {
    const length = type.kind === "array" ? type.length : 0;
    const isPacked = value instanceof Uint8Array && isByteArray(type);
    const items = isPacked ? [...value] : asList(value ?? new Array(length).fill(null));
    if (!items) throw wrongKind(value, type);
    return mapItems(items, type.elem, this.#readPart);
  }

  #readMap(value: unknown, type: MapType): unknown {
    const isBinary = this.#decoders.some(({ format }) => format !== "json");
    const entries = entriesOf(value, type, isBinary);
    if (!entries) throw wrongKind(value, type);
    const container = containerOf(type);
    const pairs = mapEntries(
      entries,
      type,
      this.#readPart,
      container === "object" ? readString : this.#readKey,
    );
    if (container === "pairs") return pairs;
    const map = new Map(pairs);
    if (map.size < pairs.length) throw new Mismatch("has keys that JavaScript takes for one");
    return container === "Map" ? map : Object.fromEntries(map);
  }

  readonly #readKey: ConvertPart = (key, type) => {
    // JSON writes a number that is a key as text.
    const isWord = typeof key === "string" && isScalar(type) && this.#formOf(type) === "structure";
    return this.read(isWord ? new Untyped(key) : key, type);
  };

  #readStruct(value: unknown, type: StructType): Fields {
    if (!isRecord(value)) throw wrongKind(value, type);
    const keys = this.#plainKeysOf(type);
    const isComplete =
      keys?.length === Object.keys(value).length && keys.every((key) => Object.hasOwn(value, key));
    return isComplete ? this.#readPlainStruct(value, type, keys) : this.#readAnyStruct(value, type);
  }

  /** The usual struct has just one key for each field, and is read several times faster for it. */
  #readPlainStruct(value: Fields, { fields }: StructType, keys: string[]): Fields {
    const result: Fields = {};
    for (const [index, { name, type }] of fields.entries())
      setField(result, name, convertAt(name, value[keys[index]], type, this.#readPart));
    return result;
  }

  #readAnyStruct(value: Fields, type: StructType): Fields {
    const { placed, others } = placeKeys(value, type, this.#decoders);
    const result = this.#readFields(placed, type);
    // A newer server may have more fields, and they are not dropped.
    for (const key of others) {
      if (Object.hasOwn(result, key))
        throw under(new Mismatch("is not the field of this name, but would hide it"), key);
      setField(result, key, value[key]);
    }
    return result;
  }

  #readFields(placed: Placed[], type: StructType): Fields {
    const result: Fields = {};
    const byField = new Map<string, Placed[]>();
    for (const each of placed) byField.set(each.path[0], [...(byField.get(each.path[0]) ?? []), each]);
    for (const field of type.fields)
      setField(result, field.name, this.#readField(byField.get(field.name) ?? [], field));
    return result;
  }

  #readField(placed: Placed[], field: Field): unknown {
    if (placed.length <= 1 && (placed[0]?.path.length ?? 1) === 1)
      return convertAt(field.name, placed[0]?.value, field.type, this.#readPart);
    return this.#readInlined(placed, field);
  }

  /** An embedded struct whose fields came among those of its holder. */
  #readInlined(placed: Placed[], field: Field): unknown {
    if (field.type.kind === "pointer" && placed.every(({ marksNil }) => marksNil)) return null;
    const inner = embeddedStruct(field);
    const isPlain = this.#formOf(withoutPointers(field.type)) === "structure";
    try {
      if (!inner || !isPlain || placed.some(({ path }) => path.length === 1))
        throw new Mismatch("is given under more than one key");
      const inside = placed.map((each) => ({ ...each, path: each.path.slice(1) }));
      return this.#readFields(inside, inner);
    } catch (error) {
      throw under(error, field.name);
    }
  }

  readonly #readPart: ConvertPart = (value, type) => {
    // Only the zero of a type that contains itself with no pointer gets this far.
    if (value == null && this.#depth > 2 * DEFAULT_MAX_DEPTH) throw new Mismatch("is nested without end");
    this.#depth++;
    try {
      return this.read(value, type);
    } finally {
      this.#depth--;
    }
  };
}

function readFloat(value: unknown, type: GoType): number {
  const float = toFloat(plainMeaning(value));
  if (float === undefined) throw wrongKind(value, type);
  return float;
}

function readString(value: unknown, type: GoType): string {
  const text = conformString(value, type);
  if (typeof text === "string") return text;
  throw new Mismatch("is not UTF-8, so a string cannot hold it", "client.call gives it as a RawString");
}

function remembering<Type extends GoType, Result>(compute: (type: Type) => Result): (type: Type) => Result {
  const results = new Map<Type, Result>();
  return (type) => cached(results, type, () => compute(type));
}
