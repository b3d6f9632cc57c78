import { located, Mismatch, UnknownKind, under } from "../data/path.ts";
import { asEntries, asList, collectEntries, type Fields, plainMeaning, setField } from "../data/shapes.ts";
import { Opaque, Tagged } from "../data/wrappers.ts";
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
import { conformBytes, conformOpaque, wrongKind } from "./conform-scalar.ts";
import { concreteOf } from "./dynamic.ts";
import { checkNotHidden, checkReachable, unknownField } from "./find-field.ts";
import { checkHashable } from "./maps.ts";
import { unquoted } from "./quoted-field.ts";
import { expanded, isNil, isText, Walk, type WalkOptions } from "./walk.ts";
import { timeFrom } from "./wire-forms.ts";
import { emptyMap, isScalar, zeroValue } from "./zero.ts";

export interface ConformOptions extends WalkOptions {
  /** Give omitted fields their zero value. */
  fill?: boolean;
  /** The value is not bound for gob: interfaces hold anything, and lists may hold nil pointers. */
  untagged?: boolean;
  /** The value is bound for a format in which Go takes an array of bytes only as bytes. */
  packsByteArrays?: boolean;
  /** The result will be checked again against a type that may know less, so formats are applied now. */
  encodesOpaque?: boolean;
  /** Keeps a field that its struct lacks, instead of refusing it. */
  onUnknownField?: (struct: StructType, key: string, value: unknown) => void;
}

/**
 * Checks `value` against `type`, and returns its canonical form: the one that a gob decoder gives and an encoder takes.
 * Null or undefined is the zero value. Fails with an input error that names the path and the Go type.
 */
export function conform(value: unknown, type: GoType, options: ConformOptions = {}): unknown {
  const walk = new CanonicalWalk(options);
  try {
    const base = options.untagged && isNil(value) ? type : withoutPointers(type);
    if (!isNil(value) || isText(value, base)) return walk.convert(value, base);
    if (base.kind === "struct") return walk.convert({}, base);
    const needsBytes = options.encodesOpaque && base.kind === "opaque";
    return options.untagged && !needsBytes ? zeroValue(base) : walk.convert(zeroValue(base), base);
  } catch (error) {
    throw located(error);
  }
}

class CanonicalWalk extends Walk<ConformOptions> {
  convert(given: unknown, declared: GoType): unknown {
    const { from, notes, untagged } = this.options;
    const type = declared.kind === "pointer" && !isNil(given) ? withoutPointers(declared) : declared;
    // MessagePack's text may be the bytes themselves.
    if (from === "msgpack" && type.kind === "bytes")
      return conformBytes(given ?? new Uint8Array(), type, true, notes);
    const value = expanded(given, type, notes);
    switch (type.kind) {
      case "struct":
        return this.#struct(value, type);
      case "map":
        return this.#map(value, type);
      case "slice":
      case "array":
        return this.#list(value, type);
      case "interface":
        return untagged ? this.#heldIfKnown(value, type) : this.#held(value, type);
      case "opaque":
        return this.#opaque(value, type);
      case "bytes":
        return conformBytes(value ?? new Uint8Array(), type, false, notes);
      case "pointer":
        if (untagged) return null;
        throw wrongKind(value, type, "gob cannot send a nil pointer inside a slice, array or map");
      case "unknown":
        if (untagged) return value;
        throw new UnknownKind(
          `cannot tell what kind of type ${type.name} is`,
          "state it with --type, or use --go",
        );
      default:
        return this.basic(value, type);
    }
  }

  protected key(given: unknown, type: GoType): unknown {
    const key = this.convert(given, withoutPointers(type));
    if (!this.options.untagged) checkHashable(key, type);
    return key;
  }

  #opaque(value: unknown, type: OpaqueType): unknown {
    const { from, notes, encodesOpaque } = this.options;
    const time = from && type.name === "time.Time" ? timeFrom(from, value) : undefined;
    const result = conformOpaque(time ?? value, type, notes);
    const needsBytes = encodesOpaque && !(result instanceof Opaque);
    return needsBytes ? new Opaque("", writeOpaque(type, result) as Uint8Array) : result;
  }

  #list(value: unknown, type: ListType): unknown {
    const items = this.items(value, type);
    return this.options.packsByteArrays && isByteArray(type) ? Uint8Array.from(items as number[]) : items;
  }

  #map(value: unknown, type: MapType): unknown {
    const entries = this.entries(value, type, this.options.from !== undefined);
    const keyType = withoutPointers(type.key);
    if (entries.length === 0) return emptyMap(keyType);
    return isScalar(keyType) ? collectEntries(entries) : entries;
  }

  #struct(value: unknown, type: StructType): Fields {
    const { fill, notes } = this.options;
    const result = fill ? (zeroValue(type) as Fields) : {};
    const promoted: [FieldRoute, unknown][] = [];
    for (const { key, item, route } of this.fieldsOf(value, type)) {
      const noted = notes?.size ?? 0;
      try {
        if (!route) {
          this.#keepUnknownField(result, type, key, item);
          continue;
        }
        const field = lastOf(route);
        const given = field.tag ? unquoted(item, field, notes) : item;
        const converted = isLeftOut(item, field.type) ? undefined : this.convert(given, field.type);
        // As in encoding/json, even a null makes the embedded struct that it stands in.
        if (route.length > 1) promoted.push([route, converted]);
        else if (converted !== undefined) setField(result, field.name, converted);
        notes?.under(key, noted);
      } catch (error) {
        throw under(error, key);
      }
    }
    for (const [route, item] of promoted) placePromoted(result, route, item, type, this.options);
    return result;
  }

  #keepUnknownField(result: Fields, type: StructType, key: string, item: unknown): void {
    checkNotHidden(type, key);
    if (!this.options.onUnknownField) throw unknownField(type, key);
    this.options.onUnknownField(type, key, item);
    setField(result, key, item);
  }

  #held(value: unknown, type: InterfaceType): unknown {
    const meaning = plainMeaning(value);
    if (meaning === null || meaning === undefined) return null;
    const { name, concrete } = concreteOf(meaning, type);
    const inner = meaning instanceof Tagged ? meaning.$value : meaning;
    const base = withoutPointers(concrete);
    return new Tagged(name, this.convert(inner ?? zeroValue(base), base), base);
  }

  /** Off gob an interface holds anything; only a tagged value of a known type is checked. */
  #heldIfKnown(value: unknown, type: InterfaceType): unknown {
    const tagged = type.concrete?.size ? plainMeaning(value) : undefined;
    const concrete = tagged instanceof Tagged && type.concrete?.get(tagged.$type);
    if (!concrete) return value;
    return new Tagged(tagged.$type, this.convert(tagged.$value ?? zeroValue(concrete), concrete), concrete);
  }
}

export function isEmpty(value: unknown): boolean {
  return (asList(value) ?? asEntries(value))?.length === 0;
}

/** Null is left out, and so is an empty value whose type could not be found. */
function isLeftOut(item: unknown, type: GoType): boolean {
  if (isNil(item)) return !isText(item, type);
  return type.kind === "unknown" && !type.unasked && isEmpty(item);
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
