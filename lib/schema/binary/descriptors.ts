import type { Buffer } from "node:buffer";
import { countedTextAt, WORD, wordAt } from "./container/bytes.ts";
import { expectThat } from "./container/unreadable.ts";
import type { Image } from "./image.ts";
import type { ModuleData } from "./module-data.ts";

// The records that `reflect` reads. Go declares them in internal/abi/type.go.

// biome-ignore format: The position of each is its number.
const KINDS = [
  undefined, "bool", "int", "int8", "int16", "int32", "int64", "uint", "uint8", "uint16", "uint32", "uint64",
  "uintptr", "float32", "float64", "complex64", "complex128", "array", "chan", "func", "interface", "map",
  "pointer", "slice", "string", "struct", "unsafe.Pointer",
] as const;

export type Kind = NonNullable<(typeof KINDS)[number]>;

const HEADER = { pointerBytes: 8, flags: 20, kind: 23, name: 40, pointerToThis: 44, size: 48 };
const KIND_MASK = 0x1f;
const TYPE_FLAGS = { hasMethodTable: 1, dropsStar: 2, isNamed: 4 };
const NAME_FLAGS = { hasTag: 2, isEmbedded: 8 };
const FIELD_SIZE = 24;
const METHOD_SIZE = 16;
const METHOD_TABLE_SIZE = 16;
const VARIADIC = 0x8000;
/** In place of an offset, for what the linker has left out. */
const DROPPED = -1;

/** How many words each kind has between the header and the method table. A map's number depends on the release. */
const OWN_WORDS: Partial<Record<Kind, number>> = {
  array: 3,
  chan: 2,
  func: 1,
  interface: 4,
  pointer: 1,
  slice: 1,
  struct: 4,
};

export interface FieldDescriptor {
  name: string;
  type: Descriptor;
  tag: string | undefined;
  isEmbedded: boolean;
}

export interface MethodDescriptor {
  name: string;
  /** Without the receiver. */
  signature: Descriptor | undefined;
  /** The address of its code. */
  code: number | undefined;
}

/** The part of a program that holds its types. Positions are offsets into it. */
export class TypeTable {
  readonly bytes: Buffer;
  readonly release: number;
  readonly codeAddress: number;
  readonly #address: number;
  readonly #known = new Map<number, Descriptor>();

  constructor(image: Image, { types, code }: ModuleData, release: number) {
    this.bytes = image.readRelocated(types.address, types.size);
    this.release = release;
    this.codeAddress = code.address;
    this.#address = types.address;
  }

  at(position: number): Descriptor {
    const descriptor = this.#known.get(position) ?? new Descriptor(this, position);
    this.#known.set(position, descriptor);
    return descriptor;
  }

  /** The position that the pointer at `position` leads to. */
  follow(position: number): number {
    return wordAt(this.bytes, position) - this.#address;
  }

  nameAt(position: number): { text: string; tag: string | undefined; isEmbedded: boolean } {
    const flags = this.bytes.readUInt8(position);
    const { text, end } = countedTextAt(this.bytes, position + 1);
    const tag = flags & NAME_FLAGS.hasTag ? countedTextAt(this.bytes, end).text : undefined;
    return { text, tag, isEmbedded: (flags & NAME_FLAGS.isEmbedded) !== 0 };
  }

  /** The type at an address that may hold anything. It is known by being a pointer type, or by having one. */
  recognise(address: number): Descriptor | undefined {
    const position = address - this.#address;
    if (!this.#fits(position)) return undefined;
    const pointer = this.bytes.readInt32LE(position + HEADER.pointerToThis);
    const hasPointer = this.#isPointer(pointer) && this.follow(pointer + HEADER.size) === position;
    return hasPointer || this.#isPointer(position) ? this.at(position) : undefined;
  }

  /** The type at an address that is known to hold one. */
  atAddress(address: number): Descriptor {
    return this.at(address - this.#address);
  }

  /** Every `*T`. */
  *pointers(): Generator<Descriptor> {
    for (const position of this.#pointerPositions()) yield this.at(position);
  }

  /** Every `*T` that has methods. */
  *pointersWithMethods(): Generator<Descriptor> {
    for (const position of this.#pointerPositions())
      if (this.bytes[position + HEADER.flags] & TYPE_FLAGS.hasMethodTable) yield this.at(position);
  }

  /** Go's own list of types changes between releases, so the table is scanned for pointer types. */
  *#pointerPositions(): Generator<number> {
    for (let position = 0; position < this.bytes.length; position += WORD)
      if (this.bytes[position] === WORD && this.#isPointer(position)) yield position;
  }

  #fits(position: number): boolean {
    return position > 0 && position % WORD === 0 && position + HEADER.size + WORD <= this.bytes.length;
  }

  #isPointer(position: number): boolean {
    const { bytes } = this;
    if (!this.#fits(position) || KINDS[bytes[position + HEADER.kind] & KIND_MASK] !== "pointer") return false;
    if (wordAt(bytes, position) !== WORD || wordAt(bytes, position + HEADER.pointerBytes) !== WORD)
      return false;
    const name = bytes.readInt32LE(position + HEADER.name);
    return this.#fits(this.follow(position + HEADER.size)) && name > 0 && name < bytes.length;
  }
}

/** One type. There is one object for each, so they can be compared and used as keys. */
export class Descriptor {
  readonly kind: Kind;
  /** As `reflect` prints it: `main.Args`, `[]int`. */
  readonly text: string;
  readonly isNamed: boolean;
  readonly size: number;
  readonly #table: TypeTable;
  readonly #position: number;
  readonly #flags: number;

  constructor(table: TypeTable, position: number) {
    const { bytes } = table;
    const kind = KINDS[bytes.readUInt8(position + HEADER.kind) & KIND_MASK];
    expectThat(kind && position % WORD === 0, "a type is of no known kind");
    this.#table = table;
    this.#position = position;
    this.#flags = bytes[position + HEADER.flags];
    this.kind = kind;
    this.size = wordAt(bytes, position);
    this.isNamed = (this.#flags & TYPE_FLAGS.isNamed) !== 0;
    const { text } = table.nameAt(bytes.readInt32LE(position + HEADER.name));
    const dropsStar = (this.#flags & TYPE_FLAGS.dropsStar) !== 0;
    expectThat(text.length > 1 && (!dropsStar || text.startsWith("*")), "a type has no name");
    this.text = dropsStar ? text.slice(1) : text;
  }

  /** Without its package: `Args`, `Box[main.Item]`. */
  get name(): string {
    return this.isNamed ? this.text.replace(/^[^.[]*\./, "") : "";
  }

  /** A shape type is what the instances of a generic function share. No value has it. */
  get isShape(): boolean {
    return this.text.includes("go.shape.");
  }

  /** Empty for a predeclared type and a literal one. */
  get importPath(): string {
    const table = this.#methodTable;
    const offset = table && this.isNamed ? this.#table.bytes.readInt32LE(table) : 0;
    return offset === 0 ? "" : this.#table.nameAt(offset).text;
  }

  get elem(): Descriptor {
    return this.#typeAt(this.#ownWord(this.kind === "map" ? 1 : 0));
  }

  get key(): Descriptor {
    return this.#typeAt(this.#ownWord(0));
  }

  /** An array's length, or the number of a struct's fields or of an interface's methods. */
  get length(): number {
    return wordAt(this.#table.bytes, this.#ownWord(2));
  }

  /** `*T`, which the linker keeps for every named type. */
  get pointer(): Descriptor | undefined {
    const position = this.#table.bytes.readInt32LE(this.#position + HEADER.pointerToThis);
    if (position === 0 || position === DROPPED) return undefined;
    const pointer = this.#table.at(position);
    expectThat(pointer.kind === "pointer" && pointer.elem === this, "a type and its pointer disagree");
    return pointer;
  }

  get fields(): FieldDescriptor[] {
    const table = this.#table;
    expectThat(this.length === wordAt(table.bytes, this.#ownWord(3)), "a struct has two numbers of fields");
    const first = table.follow(this.#ownWord(1));
    const fields: FieldDescriptor[] = [];
    let filled = 0;
    for (let at = first; fields.length < this.length; at += FIELD_SIZE) {
      const { text: name, tag, isEmbedded } = table.nameAt(table.follow(at));
      const type = this.#typeAt(at + WORD);
      const offset = wordAt(table.bytes, at + 2 * WORD);
      expectThat(offset >= filled && offset + type.size <= this.size, "a field lies outside its struct");
      filled = offset + type.size;
      fields.push({ name, type, tag, isEmbedded });
    }
    return fields;
  }

  get parameters(): { inputs: Descriptor[]; outputs: Descriptor[] } {
    const { bytes } = this.#table;
    const inputCount = bytes.readUInt16LE(this.#ownWord(0));
    const outputCount = bytes.readUInt16LE(this.#ownWord(0) + 2) & ~VARIADIC;
    const first = this.#ownWord(1) + (this.#methodTable ? METHOD_TABLE_SIZE : 0);
    const all = Array.from({ length: inputCount + outputCount }, (_, index) =>
      this.#typeAt(first + index * WORD),
    );
    return { inputs: all.slice(0, inputCount), outputs: all.slice(inputCount) };
  }

  /** The exported methods, including promoted ones. */
  get methods(): MethodDescriptor[] {
    const table = this.#table;
    const start = this.#methodTable;
    if (!start) return [];
    const count = table.bytes.readUInt16LE(start + 6);
    expectThat(count <= table.bytes.readUInt16LE(start + 4), "a type exports more methods than it has");
    const first = start + table.bytes.readUInt32LE(start + 8);
    return Array.from({ length: count }, (_, index) => {
      const offsetAt = (part: number) => table.bytes.readInt32LE(first + index * METHOD_SIZE + part * 4);
      const signature = offsetAt(1) > 0 ? table.at(offsetAt(1)) : undefined;
      expectThat(!signature || signature.kind === "func", "a method is not a function");
      const code = offsetAt(3) === DROPPED ? undefined : table.codeAddress + offsetAt(3);
      return { name: table.nameAt(offsetAt(0)).text, signature, code };
    });
  }

  get #methodTable(): number | undefined {
    if (!(this.#flags & TYPE_FLAGS.hasMethodTable)) return undefined;
    return this.#ownWord(this.kind === "map" ? this.#mapWords : (OWN_WORDS[this.kind] ?? 0));
  }

  /** Go 1.24 replaced buckets with groups, but could still be told to use buckets. */
  get #mapWords(): number {
    const { release } = this.#table;
    if (release < 24 || this.#typeAt(this.#ownWord(2)).text.startsWith("map.bucket[")) return 5;
    return release < 27 ? 8 : 11;
  }

  #ownWord(index: number): number {
    return this.#position + HEADER.size + index * WORD;
  }

  #typeAt(position: number): Descriptor {
    return this.#table.at(this.#table.follow(position));
  }
}
