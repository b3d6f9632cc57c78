import { protocolError, RpcError } from "../../error.ts";
import { DEFAULT_MAX_MESSAGE_SIZE, RAISE_MESSAGE_SIZE, tooLarge } from "../../limits.ts";
import { ANY_LIST, ANY_MAP, preregistered, registeredStandardType } from "../../value/conform/dynamic.ts";
import { looksTagged } from "../../value/data/shapes.ts";
import { markFloat, Tagged, Wrapper } from "../../value/data/wrappers.ts";
import type { GoType, InterfaceType } from "../../value/type/types.ts";
import { Budget, COST } from "../budget.ts";
import { ByteQueue } from "../byte-queue.ts";
import { DecoderCompiler } from "./compile-decoder.ts";
import { withDeclaration } from "./declared-type.ts";
import { readDefinition } from "./definitions.ts";
import { badData, GobReader, UNCOUNTED } from "./reader.ts";
import { ReceivedTypes } from "./received-types.ts";

export interface GobDecoderOptions {
  maxMessageSize?: number;
  /** Keep a whole float inside an interface as a `Decimal`, so that it is not taken for an int. */
  exactNumbers?: boolean;
  /** Give every value inside an interface as `Tagged`, basic ones too, so that it can be written back as it was. */
  tagInterfaces?: boolean;
  /**
   * Keep what is needed to send a value again as it came: a sized number inside an interface stays `Tagged`, and
   * an omitted field is absent rather than zero, since it may be a nil pointer.
   */
  verbatim?: boolean;
  /** Let a type be defined again, as in a file that several encoders have appended to. */
  concatenated?: boolean;
}

export interface GobValue {
  type: GoType;
  value: unknown;
}

/** Thrown inside the decoder when a value goes on in a message that has not arrived. */
const INCOMPLETE = Symbol("incomplete");
/** A value is read again each time it turns out incomplete; this bounds that work, in message sizes. */
const MAX_REREADS = 16;
/** The types that plain JSON is given when it is put in an interface. */
const IMPLIED_BY_JSON = new Set(["string", "bool", "int", "float64", ANY_LIST, ANY_MAP]);

/**
 * Reads a gob stream with no schema and no I/O. Chunks may be cut anywhere, and must not change once pushed.
 *
 * @example
 * const decoder = new GobDecoder();
 * decoder.push(chunk);
 * for (let item = decoder.next(); item; item = decoder.next()) console.log(item.value);
 */
export class GobDecoder {
  readonly #options: GobDecoderOptions;
  readonly #maxSize: number;
  readonly #queue = new ByteQueue();
  readonly #reader = new GobReader();
  readonly #types: ReceivedTypes;
  readonly #compiler: DecoderCompiler;
  /** Where in the current value its types were defined, so that reading it again is no redefinition. */
  #definedUpTo = 0;
  #rereadBytes = 0;
  #needed = 1;
  #awaitsValue = false;
  #broken = false;

  constructor(options: GobDecoderOptions = {}) {
    this.#options = options;
    this.#compiler = new DecoderCompiler((type) => this.#readInterface(type), options.verbatim === true);
    this.#types = new ReceivedTypes(options.concatenated === true);
    this.#maxSize = options.maxMessageSize ?? DEFAULT_MAX_MESSAGE_SIZE;
  }

  /** Whether the stream is in the middle of a value, so that ending here would cut it short. */
  get incomplete(): boolean {
    return this.#queue.size > 0 || this.#awaitsValue;
  }

  /** Whether the last error left the stream unreadable. If not, the bad value was skipped. */
  get broken(): boolean {
    return this.#broken;
  }

  push(chunk: Uint8Array): void {
    this.#queue.push(chunk);
  }

  /**
   * The next value, or undefined until more bytes arrive. Fails with a protocol error on bad data.
   * With its `declared` type, a nil pointer reads as null, and a type that encodes itself is known by its package.
   */
  next(maxSize = this.#maxSize, declared?: GoType): GobValue | undefined {
    const queue = this.#queue;
    const reader = this.#reader;
    while (queue.size >= this.#needed) {
      reader.bytes = queue.bytes;
      reader.end = queue.start;
      this.#broken = true;
      if (!this.#openMessage(maxSize)) return undefined;
      const start = reader.at;
      const id = Number(reader.int());
      if (id >= 0) return this.#readTopValue(id, declared);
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

  #readTopValue(id: number, declared: GoType | undefined): GobValue | undefined {
    const reader = this.#reader;
    reader.depth = 0;
    reader.memory = new Budget(reader.end - reader.at, this.#maxSize);
    this.#broken = false;
    try {
      const type = this.#types.get(id);
      const value = this.#readValue(withDeclaration(type, declared));
      if (reader.at < reader.end) throw badData("extra bytes after a value");
      this.#finishMessage();
      return { type, value };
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

  #readValue(type: GoType): unknown {
    if (type.kind !== "struct" && this.#reader.uint() !== 0) {
      throw new RpcError("protocol", "gob: decode: corrupted data: non-zero delta for singleton");
    }
    return this.#compiler.get(type)(this.#reader);
  }

  /** Reads the definitions that come with the first use of a type in an interface, then the type's id. */
  #readConcreteId(): number {
    const reader = this.#reader;
    for (;;) {
      if (reader.at === reader.end) {
        this.#broken = true;
        if (!this.#openMessage(this.#maxSize)) throw INCOMPLETE;
        this.#broken = false;
        reader.memory.size = reader.end - this.#queue.start;
      }
      const start = reader.at;
      const id = Number(reader.int());
      if (id >= 0) return id;
      const definition = readDefinition(reader);
      if (reader.at - this.#queue.start > this.#definedUpTo) {
        this.#types.define(-id, definition, reader.at - start);
        this.#definedUpTo = reader.at - this.#queue.start;
      }
      // Inside another interface the next part is not a message of its own, but still has a length.
      if (reader.at < reader.end) reader.uint();
    }
  }

  #readInterface(holder: InterfaceType): unknown {
    const reader = this.#reader;
    const name = String(reader.string());
    if (name === "") return null;
    const type = this.#types.get(this.#readConcreteId());
    // The value's length: wrong whenever a type is defined inside it, and not needed.
    reader.uint();
    // The container inside counts as the level; only an interface directly in an interface adds none.
    if (type.kind === "interface") throw badData("an interface holds an interface");
    const explained = withDeclaration(type, holder.concrete?.get(name) ?? registeredType(name, type));
    const value = this.#present(name, explained, this.#readValue(explained));
    if (value instanceof Wrapper) reader.memory.spend(COST.wrapper);
    return value;
  }

  #present(name: string, type: GoType, value: unknown): unknown {
    const { tagInterfaces, verbatim } = this.#options;
    if (!tagInterfaces && (!verbatim || IMPLIED_BY_JSON.has(name))) {
      if (name === ANY_LIST || (name === ANY_MAP && !Array.isArray(value) && !looksTagged(value)))
        return value;
      const basic = !name.startsWith("[]") && preregistered(name)?.kind === type.kind;
      // Printed plainly, NaN would come back as a string and a complex number as a map.
      if (basic && type.kind !== "complex" && (type.kind !== "float" || Number.isFinite(value))) {
        return type.kind === "float" && this.#options.exactNumbers ? markFloat(value as number) : value;
      }
    }
    return new Tagged(name, value, type);
  }
}

/** The name in an interface has the package that the type's own name lacks. */
function registeredType(name: string, wire: GoType): GoType | undefined {
  return wire.kind === "opaque" ? registeredStandardType(name) : undefined;
}
