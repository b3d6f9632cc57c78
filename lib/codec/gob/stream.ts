import { protocolError } from "../../base/error.ts";
import { DEFAULT_MAX_MESSAGE_SIZE, RAISE_MESSAGE_SIZE, tooLarge } from "../../base/limits.ts";
import type { GoType } from "../../value/type/types.ts";
import { Budget } from "../budget.ts";
import { ByteQueue } from "../byte-queue.ts";
import { withDeclaration } from "./declared-type.ts";
import type { GobDecoderOptions, GobValue } from "./decoder-options.ts";
import { readDefinition } from "./definitions.ts";
import { badData, GobReader, UNCOUNTED } from "./reader.ts";
import { ReceivedTypes } from "./received-types.ts";
import { HeldTypes, UndecodedValue } from "./undecoded-value.ts";
import { ValueReader } from "./value-reader.ts";
import { ValueSkipper } from "./value-skipper.ts";

type Read<Item> = (type: GoType, declared?: GoType) => Item;

/** Thrown inside the decoder when a value goes on in a message that has not arrived. */
const INCOMPLETE = Symbol("incomplete");
/** A value is read again each time it turns out incomplete; this bounds that work, in message sizes. */
const MAX_REREADS = 16;
/** The chunk that ends a message may run on past it by about this much. */
const LARGEST_CHUNK = 1024 * 1024;

/** Cuts a stream into values and keeps its types. `GobDecoder` is its public face, and documents what they share. */
export class GobStream {
  readonly #maxSize: number;
  readonly #queue = new ByteQueue();
  readonly #reader = new GobReader();
  readonly #types: ReceivedTypes;
  readonly #values: ValueReader;
  #skipper: ValueSkipper | undefined;
  /** Set while a value is only being checked. */
  #held: HeldTypes | undefined;
  /** Where in the current value its types were defined, so that reading it again is no redefinition. */
  #definedUpTo = 0;
  #rereadBytes = 0;
  #needed = 1;
  #awaitsValue = false;
  #broken = false;

  constructor(options: GobDecoderOptions = {}) {
    this.#values = new ValueReader(this.#reader, () => this.#readHeldType(), options);
    this.#reader.maxDepth = options.maxDepth ?? this.#reader.maxDepth;
    this.#types = new ReceivedTypes(options.concatenated === true, this.#reader.maxDepth);
    this.#maxSize = options.maxMessageSize ?? DEFAULT_MAX_MESSAGE_SIZE;
  }

  get incomplete(): boolean {
    return this.#queue.size > 0 || this.#awaitsValue;
  }

  get broken(): boolean {
    return this.#broken;
  }

  /** Whether writers that were appended have given one id to different types. */
  get hasConflict(): boolean {
    return this.#types.hasConflict;
  }

  /** How many bytes have arrived and are not yet read. */
  get buffered(): number {
    return this.#queue.size;
  }

  push(chunk: Uint8Array): void {
    this.#queue.push(chunk);
  }

  /**
   * Makes room at once for the message that has begun, so that it is not copied again and again as it grows.
   * This takes the sender's word for its size, but a page that is never written takes no memory.
   */
  reserve(): void {
    // As much again is for the next message, in which a value goes on after it has defined a type.
    this.#queue.reserve(this.#needed, Math.min(this.#needed * 2, this.#maxSize) + LARGEST_CHUNK);
  }

  next(maxSize = this.#maxSize, declared?: GoType): GobValue | undefined {
    return this.#next(maxSize, this.#decode, declared);
  }

  /** As `next`, where only the value's type on the wire shows how it is declared. */
  nextDeclaredBy(declare: (wire: GoType) => GoType | undefined): GobValue | undefined {
    return this.#next(this.#maxSize, (type) => this.#decode(type, declare(type)));
  }

  /** As `next`, but it only checks the value. That builds nothing, so no limit on decoded values applies. */
  nextUndecoded(): UndecodedValue | undefined {
    return this.#next(this.#maxSize, this.#check);
  }

  readonly #decode = (type: GoType, declared?: GoType): GobValue => {
    const reader = this.#reader;
    reader.memory = new Budget(reader.end - reader.at, this.#maxSize);
    return { type, value: this.#values.read(withDeclaration(type, declared)) };
  };

  readonly #check = (type: GoType): UndecodedValue => {
    const reader = this.#reader;
    const start = reader.at;
    const held = new HeldTypes();
    this.#held = held;
    this.#skipper ??= new ValueSkipper(() => this.#readHeldType());
    this.#skipper.skip(type, reader);
    return new UndecodedValue(type, reader.bytes, start, reader.end, held);
  };

  #next<Item>(maxSize: number, read: Read<Item>, declared?: GoType): Item | undefined {
    const queue = this.#queue;
    const reader = this.#reader;
    while (queue.size >= this.#needed) {
      reader.bytes = queue.bytes;
      reader.end = queue.start;
      this.#broken = true;
      if (!this.#openMessage(maxSize)) return undefined;
      const start = reader.at;
      const id = Number(reader.int());
      if (id >= 0) return this.#readTopValue(id, read, declared);
      this.#types.admit(reader.end - start);
      this.#types.define(-id, readDefinition(reader), reader.end - start);
      if (reader.at < reader.end) throw badData("extra bytes after a type definition");
      this.#finishMessage();
      this.#awaitsValue = true;
      this.#broken = false;
    }
    return undefined;
  }

  /** Moves the reader to the message after the current one, if all of it is here. */
  #openMessage(maxSize: number): boolean {
    const queue = this.#queue;
    const reader = this.#reader;
    const at = reader.end;
    const first = at < queue.end ? queue.bytes[at] : 0;
    let end = at + (first >= 0xf8 ? 257 - first : 1);
    if (end <= queue.end) {
      reader.at = at;
      reader.end = end;
      const size = reader.uint();
      const total = at - queue.start + Number(size);
      if (total > maxSize) throw tooLarge("a gob message", at === queue.start ? size : total, maxSize);
      end += size as number;
    }
    if (end > queue.end) {
      this.#needed = end - queue.start;
      this.#broken = false;
      return false;
    }
    reader.end = end;
    return true;
  }

  #finishMessage(): void {
    this.#queue.skip(this.#reader.end - this.#queue.start);
    this.#reader.bytes = this.#queue.bytes;
    this.#reader.memory = UNCOUNTED;
    this.#needed = 1;
    this.#definedUpTo = this.#rereadBytes = 0;
    this.#awaitsValue = false;
  }

  #readTopValue<Item>(id: number, read: Read<Item>, declared: GoType | undefined): Item | undefined {
    const reader = this.#reader;
    reader.depth = 0;
    reader.memory = UNCOUNTED;
    this.#held = undefined;
    this.#broken = false;
    try {
      const item = read(this.#types.get(id), declared);
      if (reader.at < reader.end) throw badData("extra bytes after a value");
      this.#finishMessage();
      return item;
    } catch (error) {
      if (error !== INCOMPLETE) {
        this.#finishMessage();
        throw error;
      }
    }
    this.#rereadBytes += reader.end - this.#queue.start;
    if (this.#rereadBytes <= this.#maxSize * MAX_REREADS) return undefined;
    this.#broken = true;
    throw protocolError(
      "gob: a value is spread over more messages than the limit allows",
      RAISE_MESSAGE_SIZE,
    );
  }

  /** Reads what stands between the name in an interface and its value. */
  #readHeldType(): GoType {
    const reader = this.#reader;
    const start = reader.at;
    const id = this.#readConcreteId();
    const type = this.#types.get(id);
    // The value's length: wrong whenever a type is defined inside it, and not needed.
    reader.uint();
    // The container inside counts as the level; only an interface directly in an interface adds none.
    if (type.kind === "interface") throw badData("an interface holds an interface");
    this.#held?.noteUse(start, id, type);
    return type;
  }

  /** Reads the definitions that come with the first use of a type in an interface, then the type's id. */
  #readConcreteId(): number {
    const reader = this.#reader;
    const first = reader.at;
    for (;;) {
      if (reader.at === reader.end) {
        this.#broken = true;
        if (!this.#openMessage(this.#maxSize)) throw INCOMPLETE;
        this.#broken = false;
        if (!this.#held) reader.memory.size = reader.end - this.#queue.start;
      }
      const start = reader.at;
      const id = Number(reader.int());
      if (id >= 0) {
        if (start > first) this.#held?.noteDetour(first, start);
        return id;
      }
      const definition = readDefinition(reader);
      if (reader.at - this.#queue.start > this.#definedUpTo) {
        this.#types.define(-id, definition, reader.at - start);
        this.#definedUpTo = reader.at - this.#queue.start;
      }
      // Inside another interface the next part is not a message of its own, but still has a length.
      if (reader.at < reader.end) reader.uint();
    }
  }
}
