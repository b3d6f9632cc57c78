import { type Fields, setField } from "../../value/data/shapes.ts";
import { Complex } from "../../value/data/wrappers.ts";
import {
  type GoType,
  type InterfaceType,
  type ListType,
  type MapType,
  type OpaqueType,
  type StructType,
  withoutPointers,
} from "../../value/type/types.ts";
import { readOpaque } from "../../value/well-known/opaque.ts";
import { COST, costOfLeaf } from "../budget.ts";
import { type GobReader, SHORT_STRING } from "./reader.ts";
import { arrangeMap, describeStruct, readLength } from "./value-rules.ts";

export type Decode = (reader: GobReader) => unknown;

const SCALARS: Partial<Record<GoType["kind"], Decode>> = {
  bool: (reader) => reader.uint() !== 0,
  int: (reader) => reader.int(),
  uint: (reader) => reader.uint(),
  float(reader) {
    reader.memory.spend(COST.float);
    return reader.float();
  },
  string: (reader) => reader.string(),
  complex(reader) {
    reader.memory.spend(COST.wrapper + 2 * COST.float);
    return new Complex(reader.float(), reader.float());
  },
  bytes(reader) {
    reader.memory.spend(COST.bytes);
    return new Uint8Array(reader.block());
  },
};

/** Prepares one function a type. They are closures over data: no text from a peer becomes code. */
export class DecoderCompiler {
  readonly #compiled = new WeakMap<GoType, Decode>();
  readonly #readInterface: (type: InterfaceType) => unknown;
  readonly #isVerbatim: boolean;

  constructor(readInterface: (type: InterfaceType) => unknown, isVerbatim: boolean) {
    this.#isVerbatim = isVerbatim;
    this.#readInterface = readInterface;
  }

  get(root: GoType): Decode {
    const type = withoutPointers(root);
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
    if (type.kind === "opaque") return (reader) => decodeOpaque(type, reader);
    return type.kind === "interface" ? () => this.#readInterface(type) : this.#list(type as ListType);
  }

  #struct(type: StructType): Decode {
    const { blank, sent, isKept } = describeStruct(type);
    const names = sent.map((field) => field.name);
    const decoders = sent.map((field) =>
      field.type.kind === "string" ? stringField() : this.get(field.type),
    );
    const sliceNames = type.fields.filter((field) => field.type.kind === "slice").map((field) => field.name);
    const cost = structCost(type);
    if (this.#isVerbatim) return sentFieldsOnly(names, decoders, isKept, cost);
    return (reader) => {
      reader.enter(cost);
      // Every name is an own property of the copy, so even `__proto__` is assigned as data.
      const record = { ...blank };
      for (let i = 0; i < sliceNames.length; i++) record[sliceNames[i]] = [];
      for (let i = reader.nextField(-1, names.length); i >= 0; i = reader.nextField(i, names.length)) {
        const value = decoders[i](reader);
        if (isKept[i]) record[names[i]] = value;
      }
      reader.depth--;
      return record;
    };
  }

  #list(type: ListType): Decode {
    const decodeItem = this.get(type.elem);
    const itemCost = type.elem.kind === "struct" ? structCost(type.elem) : 0;
    return (reader) => {
      const count = readLength(reader, type);
      reader.enter(COST.list + (count > 0 ? COST.firstItem : 0));
      reader.memory.require((COST.item + itemCost) * Math.min(count, reader.end - reader.at));
      const items: unknown[] = [];
      while (items.length < count) {
        reader.memory.spend(COST.item);
        items.push(decodeItem(reader));
      }
      reader.depth--;
      return items;
    };
  }

  #map(type: MapType): Decode {
    const decodeKey = this.get(type.key);
    const decodeItem = this.get(type.elem);
    return (reader) => {
      const count = Number(reader.uint());
      reader.enter(COST.object);
      const entries: [unknown, unknown][] = [];
      while (entries.length < count) {
        reader.memory.spend(COST.pair);
        entries.push([decodeKey(reader), decodeItem(reader)]);
      }
      reader.depth--;
      return arrangeMap(type, entries, reader.memory);
    };
  }
}

function sentFieldsOnly(names: string[], decoders: Decode[], isKept: boolean[], cost: number): Decode {
  return (reader) => {
    reader.enter(cost);
    const record: Fields = {};
    for (let i = reader.nextField(-1, names.length); i >= 0; i = reader.nextField(i, names.length)) {
      const value = decoders[i](reader);
      if (isKept[i]) setField(record, names[i], value);
    }
    reader.depth--;
    return record;
  };
}

function decodeOpaque(type: OpaqueType, reader: GobReader): unknown {
  const value = readOpaque(type, reader.block());
  reader.memory.spend(Math.max(COST.wrapper, costOfLeaf(value)));
  return value;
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

function structCost({ fields }: StructType): number {
  // Engines keep an object with very many properties as a hash table.
  const perField = fields.length > 128 ? COST.hashedKey : 1;
  const slices = fields.filter((field) => field.type.kind === "slice").length;
  return fields.length * perField + COST.object + slices * (COST.list / 2);
}
