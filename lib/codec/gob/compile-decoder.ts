import { CONTAINER_COST, expandsTooFar } from "../../limits.ts";
import { collectEntries, type Fields, setField } from "../../value/shapes.ts";
import type { GoType, ListType, MapType, StructType } from "../../value/types.ts";
import { readOpaque } from "../../value/well-known.ts";
import { Complex } from "../../value/wrappers.ts";
import { emptyMap, hasScalarKeys, zeroValue } from "../../value/zero.ts";
import { badData, type GobReader, SHORT_STRING } from "./reader.ts";

export type Decode = (reader: GobReader) => unknown;

const SCALARS: Partial<Record<GoType["kind"], Decode>> = {
  bool: (reader) => reader.uint() !== 0,
  int: (reader) => reader.int(),
  uint: (reader) => reader.uint(),
  float: (reader) => reader.float(),
  string: (reader) => reader.string(),
  complex: (reader) => new Complex(reader.float(), reader.float()),
  bytes(reader) {
    reader.enter(CONTAINER_COST * 2);
    reader.depth--;
    return new Uint8Array(reader.block());
  },
};

/** Prepares one function a type. They are closures over data: no text from a peer becomes code. */
export class DecoderCompiler {
  readonly #compiled = new WeakMap<GoType, Decode>();
  readonly #readInterface: Decode;

  constructor(readInterface: Decode) {
    this.#readInterface = readInterface;
  }

  get(type: GoType): Decode {
    const known = SCALARS[type.kind] ?? this.#compiled.get(type);
    if (known) return known;
    // Stands in while a recursive type is being compiled.
    this.#compiled.set(type, (reader) => decode(reader));
    const decode: Decode = this.#compile(type);
    this.#compiled.set(type, decode);
    return decode;
  }

  #compile(type: GoType): Decode {
    if (type.kind === "struct") return this.#struct(type);
    if (type.kind === "map") return this.#map(type);
    if (type.kind === "opaque") return (reader) => readOpaque(type, reader.block());
    return type.kind === "interface" ? this.#readInterface : this.#list(type as ListType);
  }

  #struct(type: StructType): Decode {
    const names = type.fields.map((field) => field.name);
    const decoders = type.fields.map((field) =>
      field.type.kind === "string" ? stringField() : this.get(field.type),
    );
    const blank: Fields = {};
    for (const field of type.fields) setField(blank, field.name, omittedValue(field.type));
    const sliceNames = type.fields.filter((field) => field.type.kind === "slice").map((field) => field.name);
    const cost = structCost(type);
    return (reader) => {
      reader.enter(cost);
      // Every name is an own property of the copy, so even `__proto__` is assigned as data.
      const record = { ...blank };
      for (let i = 0; i < sliceNames.length; i++) record[sliceNames[i]] = [];
      for (let i = reader.nextField(-1, names.length); i >= 0; i = reader.nextField(i, names.length)) {
        record[names[i]] = decoders[i](reader);
      }
      reader.depth--;
      return record;
    };
  }

  #list(type: ListType): Decode {
    const decodeItem = this.get(type.elem);
    const itemCost = type.elem.kind === "struct" ? structCost(type.elem) : 0;
    return (reader) => {
      // Not checked against the bytes left: elements that hold interfaces may go on in later messages.
      const count = Number(reader.uint());
      if (type.kind === "array" && count !== type.length) throw badData("an array has the wrong length");
      reader.enter(CONTAINER_COST);
      if (itemCost * Math.min(count, reader.end - reader.at) > reader.budget) throw expandsTooFar();
      const items: unknown[] = [];
      while (items.length < count) items.push(decodeItem(reader));
      reader.depth--;
      return items;
    };
  }

  #map(type: MapType): Decode {
    const decodeKey = this.get(type.key);
    const decodeItem = this.get(type.elem);
    return (reader) => {
      const count = Number(reader.uint());
      reader.enter(CONTAINER_COST * (1 + Math.min(count, reader.end - reader.at)));
      const entries: [unknown, unknown][] = [];
      while (entries.length < count) entries.push([decodeKey(reader), decodeItem(reader)]);
      reader.depth--;
      if (count === 0) return emptyMap(type.key);
      // Go sends entries in random order; sorted, the same map always prints the same.
      return hasScalarKeys(type.key) ? collectEntries(entries.sort(byKey)) : entries;
    };
  }
}

/** A field often has the text that it had last time, as a header's method does, and making a string is slow. */
function stringField(): Decode {
  let last = "";
  return (reader) => {
    const text = reader.string(last);
    if (typeof text === "string" && text.length <= SHORT_STRING) last = text;
    return text;
  };
}

function byKey([a]: [unknown, unknown], [b]: [unknown, unknown]): number {
  return (a as string) < (b as string) ? -1 : Number((a as string) > (b as string));
}

function structCost({ fields }: StructType): number {
  // Engines keep an object with very many properties as a hash table.
  const perField = fields.length > 128 ? 4 : 1;
  const slices = fields.filter((field) => field.type.kind === "slice").length;
  return fields.length * perField + CONTAINER_COST * (1 + slices);
}

/** Structs, arrays and maps are sent even when empty, so an omitted one was nil. */
function omittedValue(type: GoType): unknown {
  return type.kind === "struct" || type.kind === "array" || type.kind === "map" ? null : zeroValue(type);
}
