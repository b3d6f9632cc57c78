import { counted } from "../data/counted.ts";
import { Mismatch, under } from "../data/path.ts";
import { asList, type Fields, isRecord } from "../data/shapes.ts";
import { Untyped, WordOrItem } from "../data/wrappers.ts";
import { stringifyJson } from "../json/stringify-json.ts";
import { formatType } from "../notation/format-type.ts";
import { type FieldRoute, lastOf, routeName } from "../type/field-keys.ts";
import {
  type GoType,
  isByteArray,
  type ListType,
  type MapType,
  type StructType,
  withoutPointers,
} from "../type/types.ts";
import { wellKnown } from "../well-known/table.ts";
import {
  conformBool,
  conformComplex,
  conformFloat,
  conformInteger,
  conformString,
  wrongKind,
} from "./conform-scalar.ts";
import { findField } from "./find-field.ts";
import { entriesOf, identityOf, type MapEntry, stepTo } from "./maps.ts";
import type { Notes } from "./notes.ts";
import { type BinaryFormat, bytesIn } from "./wire-forms.ts";
import { isScalar } from "./zero.ts";

export interface WalkOptions {
  /** The value was decoded from this format. */
  from?: BinaryFormat;
  /** Set for what a caller wrote. It collects what was assumed. */
  notes?: Notes;
}

/** A key of a struct's value. With no `route`, it means no field. */
export interface GivenField {
  key: string;
  item: unknown;
  route: FieldRoute | undefined;
}

export function isNil(value: unknown): boolean {
  return value === null || value === undefined || (value instanceof Untyped && value.guess === null);
}

/** The word `null` given for a string is those four letters. */
export function isText(value: unknown, type: GoType): boolean {
  return value instanceof Untyped && type.kind === "string";
}

/** A well-known type's usual form, such as `"WARN"` for a `slog.Level`, as the structure that it stands for. */
export function expanded(value: unknown, type: GoType, notes?: Notes): unknown {
  if (value instanceof WordOrItem && (type.kind === "struct" || type.kind === "map")) return value.asItem();
  const expand = type.name && !isNil(value) ? wellKnown(type)?.expand : undefined;
  return expand ? expand(value, (text) => notes?.add(text)) : value;
}

/**
 * The one walk of a value that may be wrong. It says what fits a basic type, a list, a map and a struct, and what the
 * error is, so these are the same on every protocol. A subclass says what is made of the checked parts: the canonical
 * value in `conform`, and a decoder's own spelling of it in `toWire`.
 */
export abstract class Walk<Options extends WalkOptions> {
  protected readonly options: Options;

  constructor(options: Options) {
    this.options = options;
  }

  /** Throws a `Mismatch`, which gathers its path on the way up. */
  abstract convert(value: unknown, type: GoType): unknown;

  /** Undefined for a type that is not basic. */
  protected basic(value: unknown, type: GoType): unknown {
    const { notes } = this.options;
    switch (type.kind) {
      case "int":
      case "uint":
        return conformInteger(value, type, notes);
      case "string":
        return conformString(value, type, notes);
      case "float":
        return conformFloat(value, type);
      case "bool":
        return conformBool(value, type, notes);
      case "complex":
        return conformComplex(value, type);
      default:
        return undefined;
    }
  }

  protected items(value: unknown, type: ListType): unknown[] {
    const { from, notes } = this.options;
    const mayBeBytes =
      value instanceof Uint8Array || (isByteArray(type) && (from || typeof value !== "string"));
    const bytes = mayBeBytes ? bytesIn(value) : undefined;
    const list = bytes ? [...bytes] : asList(value ?? []);
    const hint = value instanceof Untyped ? "give it as JSON, with := in place of =" : undefined;
    if (!list) throw wrongKind(value, type, hint);
    if (type.kind === "array" && list.length !== type.length)
      throw new Mismatch(
        `${formatType(type)} takes exactly ${counted(type.length, "element")}, not ${list.length}`,
      );
    const items: unknown[] = [];
    try {
      while (items.length < list.length) {
        const noted = notes?.size ?? 0;
        const item = this.convert(list[items.length], type.elem);
        notes?.under(items.length, noted);
        items.push(item);
      }
    } catch (error) {
      throw under(error, items.length);
    }
    return items;
  }

  /** `isBinary` says that the value is from, or for, a format that tags its maps. */
  protected entries(value: unknown, type: MapType, isBinary: boolean): MapEntry[] {
    const { notes } = this.options;
    const keyType = withoutPointers(type.key);
    const given = entriesOf(value ?? {}, type, isBinary || (notes && keyType.kind === "interface"));
    if (!given) throw wrongKind(value, type, isScalar(keyType) ? undefined : "give [key, value] pairs");
    // JSON can only write a key as text.
    const hasTextKeys = isRecord(value) && given !== value.$map;
    const keysAreWords = hasTextKeys && keyType.kind !== "string" && keyType.kind !== "interface";
    const seen = new Set<unknown>();
    return given.map(([givenKey, item], index) => {
      const [step, noted] = [stepTo(givenKey, index), notes?.size ?? 0];
      try {
        const key = this.key(keysAreWords ? new Untyped(givenKey as string) : givenKey, type.key);
        if (seen.size === seen.add(identityOf(key)).size) throw new Mismatch("this key is given twice");
        const entry: MapEntry = [key, this.convert(item, type.elem)];
        notes?.under(step, noted);
        return entry;
      } catch (error) {
        throw under(error, step);
      }
    });
  }

  protected abstract key(key: unknown, type: GoType): unknown;

  /**
   * Lists each field once, though it may be given under several spellings if they agree. It takes no callback, since
   * each frame between a value and its parts lowers the depth that a stack can hold.
   */
  protected fieldsOf(value: unknown, type: StructType): GivenField[] {
    if (!isRecord(value)) throw wrongKind(value, type);
    const { notes } = this.options;
    const fields: GivenField[] = [];
    let respelt: Map<string, string> | undefined;
    for (const key of Object.keys(value)) {
      if (value[key] === undefined) continue;
      const noted = notes?.size ?? 0;
      try {
        const route = this.fieldFor(key, value, type, notes);
        if (route && lastOf(route).name !== key) {
          respelt ??= new Map();
          if (this.#isRepeat(key, value, route, type, respelt)) continue;
        }
        fields.push({ key, item: value[key], route });
        notes?.under(key, noted);
      } catch (error) {
        throw under(error, key);
      }
    }
    return fields;
  }

  protected fieldFor(key: string, record: Fields, type: StructType, notes?: Notes): FieldRoute | undefined {
    return findField(type, key, record, notes);
  }

  /** Whether the field also stands under its Go name, or under a spelling in `earlier`. Fails if the two differ. */
  #isRepeat(key: string, record: Fields, route: FieldRoute, type: StructType, earlier: Map<string, string>) {
    const [{ name }, fullName] = [lastOf(route), routeName(route)];
    const isAlsoByName =
      record[name] !== undefined && routeName(this.fieldFor(name, record, type) ?? []) === fullName;
    const rival = isAlsoByName ? name : earlier.get(fullName);
    earlier.set(fullName, key);
    if (rival && stringifyJson(record[rival]) !== stringifyJson(record[key]))
      throw new Mismatch(`means the same field as ${rival}`);
    return rival !== undefined;
  }
}
