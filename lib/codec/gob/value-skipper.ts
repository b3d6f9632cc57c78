import type { GoType, ListType, MapType, StructType } from "../../value/type/types.ts";
import type { GobReader } from "./reader.ts";
import { readLength, readValueStart } from "./value-rules.ts";

export type Skip = (reader: GobReader) => void;

const skipNumber: Skip = (reader) => reader.skipNumber();
const skipBlock: Skip = (reader) => void reader.skipBlock();

const LEAVES: Partial<Record<GoType["kind"], Skip>> = {
  bool: skipNumber,
  int: skipNumber,
  uint: skipNumber,
  float: skipNumber,
  string: skipBlock,
  bytes: skipBlock,
  opaque: skipBlock,
  complex(reader) {
    reader.skipNumber();
    reader.skipNumber();
  },
};

const OTHER = 0;
const NUMBER = 1;
const BLOCK = 2;

function shapeOf(skip: Skip): number {
  if (skip === skipNumber) return NUMBER;
  return skip === skipBlock ? BLOCK : OTHER;
}

/**
 * Passes the fields after `previous` for as long as they are sound numbers and short blocks, and returns the number
 * of the last one. One loop for those is three times as fast as a call for each.
 */
function skipSimpleFields(reader: GobReader, shapes: Uint8Array, previous: number): number {
  const { bytes, end } = reader;
  let { at } = reader;
  let last = previous;
  while (at + 1 < end) {
    const delta = bytes[at];
    if (delta === 0 || delta >= 0x80 || last + delta >= shapes.length) break;
    const shape = shapes[last + delta];
    const first = bytes[at + 1];
    let next = at + 2;
    if (shape === BLOCK && first < 0x80) next += first;
    else if (shape === NUMBER && first >= 0xf8) next += 256 - first;
    else if (shape !== NUMBER || first >= 0x80) break;
    if (next > end) break;
    at = next;
    last += delta;
  }
  reader.at = at;
  return last;
}

/** Passes over values of the types that a stream defines. It builds nothing, but refuses all bad data as decoding does. */
export class ValueSkipper {
  readonly #compiled = new WeakMap<GoType, Skip>();
  readonly #readHeldType: () => GoType;

  /** `readHeldType` reads what stands between the name in an interface and its value. */
  constructor(readHeldType: () => GoType) {
    this.#readHeldType = readHeldType;
  }

  /** Passes a value that stands alone: at the top, or in an interface. */
  skip(type: GoType, reader: GobReader): void {
    readValueStart(reader, type);
    this.get(type)(reader);
  }

  /** For a value that is part of another. */
  get(type: GoType): Skip {
    const known = LEAVES[type.kind] ?? this.#compiled.get(type);
    if (known) return known;
    // Stands in while a recursive type is being compiled.
    this.#compiled.set(type, (reader) => skip(reader));
    const skip: Skip = this.#compile(type);
    this.#compiled.set(type, skip);
    return skip;
  }

  #compile(type: GoType): Skip {
    if (type.kind === "struct") return this.#struct(type);
    if (type.kind === "map") return this.#map(type);
    if (type.kind !== "interface") return this.#list(type as ListType);
    return (reader) => {
      const isNil = reader.skipBlock() === reader.at;
      if (!isNil) this.skip(this.#readHeldType(), reader);
    };
  }

  #struct(type: StructType): Skip {
    const skips = (type.layout ?? type.fields).map((field) => this.get(field.type));
    const shapes = Uint8Array.from(skips, shapeOf);
    return (reader) => {
      reader.descend();
      for (let field = -1; ; ) {
        field = reader.nextField(skipSimpleFields(reader, shapes, field), skips.length);
        if (field < 0) break;
        skips[field](reader);
      }
      reader.depth--;
    };
  }

  #list(type: ListType): Skip {
    const skipItem = this.get(type.elem);
    return (reader) => {
      const count = readLength(reader, type);
      reader.descend();
      for (let i = 0; i < count; i++) skipItem(reader);
      reader.depth--;
    };
  }

  #map(type: MapType): Skip {
    const skipKey = this.get(type.key);
    const skipItem = this.get(type.elem);
    return (reader) => {
      const count = Number(reader.uint());
      reader.descend();
      for (let i = 0; i < count; i++) {
        skipKey(reader);
        skipItem(reader);
      }
      reader.depth--;
    };
  }
}
