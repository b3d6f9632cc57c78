import { isEmpty } from "../value/conform/conform.ts";
import { wrongKind } from "../value/conform/conform-scalar.ts";
import { checkReachable, unknownField } from "../value/conform/find-field.ts";
import { notePrintedRival } from "../value/conform/key-clash.ts";
import { checkHashable } from "../value/conform/maps.ts";
import type { Notes } from "../value/conform/notes.ts";
import { isQuoted, unquoted } from "../value/conform/quoted-field.ts";
import { expanded, isNil, isText, Walk } from "../value/conform/walk.ts";
import { zeroValue } from "../value/conform/zero.ts";
import { describeValue } from "../value/data/describe-value.ts";
import { located, Mismatch, under } from "../value/data/path.ts";
import {
  asBinaryMap,
  collectEntries,
  type Fields,
  isRecord,
  mapLeaves,
  revive,
} from "../value/data/shapes.ts";
import { stringifyJson } from "../value/json/stringify-json.ts";
import { formatType } from "../value/notation/format-type.ts";
import { type FieldRoute, lastOf } from "../value/type/field-keys.ts";
import { fieldTable } from "../value/type/field-table.ts";
import {
  type GoType,
  isByteArray,
  type ListType,
  type MapType,
  type StructType,
  structureOf,
  withoutPointers,
} from "../value/type/types.ts";
import { textOf } from "../value/well-known/format.ts";
import { wellKnown } from "../value/well-known/table.ts";
import { type Destination, UNDECIDED } from "./destination.ts";
import { type Dialect, ENCODING_JSON, ownMethod } from "./dialect.ts";
import { asFloat64, spellBasic } from "./leaves.ts";
import { checkCarried, isTime, writeBignum, writeBytes, writeOwnForm, writeTime } from "./own-form.ts";
import { fieldForKey, fieldThatMakes, plainEmbeddedStruct, unreachable, WireStruct } from "./struct-keys.ts";

/**
 * Checks a value against a Go type for a protocol that carries no types, and spells it as the server's decoder
 * wants it. Fails with an input error that names the path.
 */
export function toWire(value: unknown, type: GoType, destination: Destination): unknown {
  try {
    return new WireWalk(destination).convert(value, type);
  } catch (error) {
    throw located(error);
  }
}

class WireWalk extends Walk<Destination> {
  convert(value: unknown, declared: GoType): unknown {
    const { decoder, alternatives, notes } = this.options;
    const type = withoutPointers(declared);
    if (isNil(value) && !isText(value, type)) return value === undefined ? value : null;
    if (typeof value === "function") return value;
    const formFor = (each: Dialect) => (isTime(type) ? each.timeIsTimestamp : ownMethod(type, each));
    if (alternatives.some((other) => formFor(other) !== formFor(decoder))) throw UNDECIDED;
    if (isTime(type)) return writeTime(value, type, decoder);
    if (decoder.format === "cbor" && wellKnown(type)?.name === "big.Int") return writeBignum(value, type);
    const method = ownMethod(type, decoder);
    if (method) return writeOwnForm(value, type, method, decoder, notes);
    const structure = structureOf(type);
    checkCarried(value, structure, decoder);
    if (structure.kind === "bytes") return writeBytes(value, structure, notes);
    if (wellKnown(type)?.name === "url.URL" && textOf(value) !== undefined)
      return writeUrlText(value, type, decoder);
    return this.#byStructure(expanded(value, structure, notes), structure);
  }

  protected key(given: unknown, type: GoType): unknown {
    const { decoder, notes } = this.options;
    if (decoder.format === "json" && type.decodedBy?.text)
      return writeOwnForm(given, type, "text", decoder, notes);
    const key = this.convert(given, type);
    if (type.kind === "interface") checkHashable(key, type);
    return key;
  }

  protected override fieldFor(key: string, record: Fields, type: StructType, notes?: Notes) {
    const route = fieldForKey(key, record, type, this.options, notes);
    if (route && notes) notePrintedRival(key, record, fieldTable(type).printed, route, notes);
    return route;
  }

  #byStructure(value: unknown, type: GoType): unknown {
    switch (type.kind) {
      case "struct":
        if (revive(value) !== value) throw wrongKind(value, type);
        return this.#fill(new WireStruct(type, this.options), [], value, type);
      case "map":
        return this.#map(value, type);
      case "slice":
      case "array":
        return this.#list(value, type);
      case "interface":
        return mapLeaves(value, asFloat64);
      case "unknown":
      case "opaque":
        this.options.notes.add(`was not checked: nothing is known of ${type.name}`);
        return value;
      default:
        return spellBasic(this.basic(value, type), type, this.options);
    }
  }

  #list(value: unknown, type: ListType): unknown {
    const { decoder } = this.options;
    const items = this.items(value, type);
    const takesBytes = decoder.format !== "json" && isByteArray(type) && !ownMethod(type.elem, decoder);
    return takesBytes ? Uint8Array.from(items as number[]) : items;
  }

  #map(value: unknown, type: MapType): unknown {
    const { decoder, alternatives } = this.options;
    const isBinary = decoder.format !== "json";
    const entries = this.entries(value, type, isBinary);
    if (decoder === ENCODING_JSON && !isJsonKey(type.key)) {
      if (entries.length === 0) return null;
      throw new Mismatch(`JSON cannot have a ${formatType(type.key)} as a key`);
    }
    const map = collectEntries(entries);
    // Under a key that it drops, a decoder reads this as a map of interfaces, and fails on a struct as a key.
    if (Array.isArray(map) && alternatives.length > 0) throw UNDECIDED;
    if (isBinary) return asBinaryMap(entries);
    if (Array.isArray(map)) throw new Mismatch(`JSON cannot have ${describeValue(entries[0][0])} as a key`);
    return map;
  }

  /** An embedded struct is taken apart, since a decoder may know only its fields. `above` leads to `type`. */
  #fill(result: WireStruct, above: FieldRoute, value: unknown, type: StructType): Fields {
    const { decoder, allowUnknownFields, notes } = this.options;
    for (const { key, item, route } of this.fieldsOf(value, type)) {
      const noted = notes.size;
      try {
        // A reply may have a null for a field that holds no data, such as a channel.
        if (!route && item !== null && !allowUnknownFields) throw unknownField(type, key);
        const inner = route && isRecord(item) ? plainEmbeddedStruct(lastOf(route), decoder) : undefined;
        if (!route) result.put([key], item);
        else if (!inner) this.#field(result, [...above, ...route], item);
        else if (!isEmpty(item)) this.#fill(result, [...above, ...route], item, inner);
        else {
          const maker = fieldThatMakes(route, inner, decoder);
          this.#field(result, [...above, ...maker.route], maker.value);
        }
        notes.under(key, noted);
      } catch (error) {
        throw under(error, key);
      }
    }
    return result.fields;
  }

  #field(result: WireStruct, route: FieldRoute, value: unknown): void {
    const { decoder, allowUnknownFields, notes } = this.options;
    const field = lastOf(route);
    if (value === null && decoder.refusesNil) return;
    const places = result.placesOf(route);
    if (places.length === 0 && isBlank(value, field.type)) return;
    checkReachable(route);
    if (places.length === 0 && !allowUnknownFields) throw unreachable(field, decoder);
    const written = this.convert(unquoted(value, field, notes), field.type);
    const isInText = decoder === ENCODING_JSON && isQuoted(field) && written !== null;
    for (const keys of places.length > 0 ? places : [[field.name]])
      result.put(keys, isInText ? stringifyJson(written) : written);
  }
}

/** A URL's only method is the binary one, so a decoder that has no use for that knows it by its fields. */
function writeUrlText(value: unknown, type: GoType, decoder: Dialect): Fields {
  if (textOf(value) === "") return {};
  throw wrongKind(value, type, `${decoder.name} takes its fields, such as Scheme, Host and Path`);
}

/** `encoding/json` takes nothing but null for a map with any other key, not even an empty object. */
function isJsonKey({ kind, decodedBy }: GoType): boolean {
  return decodedBy?.text !== undefined || ["string", "int", "uint", "unknown", "opaque"].includes(kind);
}

/** Whether leaving a field out comes to the same as giving it this value. */
function isBlank(value: unknown, type: GoType): boolean {
  if (type.kind === "pointer" || type.kind === "interface") return value === null;
  return value === null || isEmpty(value) || value === zeroValue(type);
}
