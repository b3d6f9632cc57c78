import { DEFAULT_MAX_MESSAGE_SIZE, HIGHEST_MAX_DEPTH } from "../../../base/limits.ts";
import { ANY_LIST, ANY_MAP } from "../../../value/conform/dynamic.ts";
import { ANY, type GoType, type ListType, type MapType, type StructType } from "../../../value/type/types.ts";
import { Budget } from "../../budget.ts";
import type { JsonWriter } from "../../json-writer.ts";
import { GobReader, UNCOUNTED } from "../reader.ts";
import { HeldTypes, type UndecodedValue } from "../undecoded-value.ts";
import { explainHeld, isBasic, ValueReader } from "../value-reader.ts";
import { describeStruct, readLength, readValueStart } from "../value-rules.ts";
import { ValueSkipper } from "../value-skipper.ts";
import { LEAVES, type Print, printTagged } from "./leaves.ts";
import { type MapTools, mapPrinter } from "./maps.ts";
import { structPrinter } from "./structs.ts";

/** The kinds that print in an interface just as they do outside one, given their basic type's name. */
const SAME_WHEN_HELD = new Set<GoType["kind"]>(["bool", "int", "uint", "string"]);
/** A type is registered under one name or two. Only made-up data has more, and they are not worth keeping. */
const MOST_NAMES = 16;

/**
 * Writes gob as JSON without building its values. The text is the same, byte for byte, as that of the value which a
 * decoder with `exactNumbers` gives. Like the decoder, it prepares one closure a type.
 */
export class GobPrinter {
  readonly #out: JsonWriter;
  readonly #maxMessageSize: number;
  readonly #reader = new GobReader();
  readonly #readHeldType = () => this.#held.read(this.#reader);
  readonly #values = new ValueReader(this.#reader, this.#readHeldType, { exactNumbers: true });
  readonly #skipper = new ValueSkipper(this.#readHeldType);
  readonly #compiled = new WeakMap<GoType, Print>();
  readonly #compiledHeld = new WeakMap<GoType, Map<string, Print>>();
  #held = new HeldTypes();
  #size = 0;

  /** The few parts that do have to be built, such as a map's keys, get the memory that goes with `maxMessageSize`. */
  constructor(out: JsonWriter, maxMessageSize = DEFAULT_MAX_MESSAGE_SIZE) {
    this.#out = out;
    // The value has been checked whole, against its own limit.
    this.#reader.maxDepth = HIGHEST_MAX_DEPTH;
    this.#maxMessageSize = maxMessageSize;
  }

  print({ type, bytes, start, end, held }: UndecodedValue): void {
    const reader = this.#reader;
    reader.bytes = bytes;
    reader.at = start;
    reader.end = end;
    reader.depth = 0;
    this.#held = held;
    this.#size = end - start;
    readValueStart(reader, type);
    this.#get(type)(reader, this.#out);
  }

  #get(type: GoType): Print {
    const known = LEAVES[type.kind] ?? this.#compiled.get(type);
    if (known) return known;
    // Stands in while a recursive type is being compiled.
    this.#compiled.set(type, (reader, out) => print(reader, out));
    const print: Print = this.#compile(type);
    this.#compiled.set(type, print);
    return print;
  }

  #compile(type: GoType): Print {
    if (type.kind === "struct") return this.#struct(type);
    if (type.kind === "slice" || type.kind === "array") return this.#list(type);
    if (type.kind === "map") return mapPrinter(type, this.#mapTools(type));
    return type.kind === "interface" ? this.#interface() : this.#byDecoding(type);
  }

  #struct(type: StructType): Print {
    const description = describeStruct(type);
    const { sent, isKept } = description;
    const printField = (field: GoType, index: number) =>
      isKept[index] ? this.#get(field) : this.#skipper.get(field);
    const fields = sent.map((field, index) => printField(field.type, index));
    return structPrinter(description, fields) ?? this.#byDecoding(type);
  }

  #list(type: ListType): Print {
    const printItem = this.#get(type.elem);
    return (reader, out) => {
      const count = readLength(reader, type);
      out.open("[");
      for (let index = 0; index < count; index++) {
        out.item(index);
        printItem(reader, out);
      }
      out.close("]", count);
    };
  }

  #mapTools(type: MapType, heldAs?: string): MapTools {
    return {
      decodeKey: this.#values.decoderOf(type.key),
      skipItem: this.#skipper.get(type.elem),
      printItem: this.#get(type.elem),
      printByDecoding: this.#byDecoding(type, heldAs),
      newBudget: () => this.#newBudget(),
      heldAs,
    };
  }

  #interface(): Print {
    let lastName = "";
    return (reader, out) => {
      const name = String(reader.string(lastName));
      if (name === "") return out.ascii("null");
      lastName = name;
      const wire = this.#readHeldType();
      readValueStart(reader, wire);
      this.#getHeld(name, wire)(reader, out);
    };
  }

  #getHeld(name: string, wire: GoType): Print {
    const known = this.#compiledHeld.get(wire)?.get(name);
    if (known) return known;
    const print = this.#compileHeld(name, explainHeld(ANY, name, wire));
    const byName = this.#compiledHeld.get(wire) ?? new Map<string, Print>();
    if (byName.size < MOST_NAMES) this.#compiledHeld.set(wire, byName.set(name, print));
    return print;
  }

  /** Follows `ValueReader.present`, and leaves to it the cases that turn on the value. */
  #compileHeld(name: string, type: GoType): Print {
    if (name === ANY_MAP && type.kind === "map") return mapPrinter(type, this.#mapTools(type, name));
    const print = this.#get(type);
    if (name === ANY_LIST || (isBasic(name, type) && SAME_WHEN_HELD.has(type.kind))) return print;
    if (name === ANY_MAP || isBasic(name, type)) return this.#byDecoding(type, name);
    return printTagged(name, print);
  }

  /** Builds the value after all, for a small one whose text has rules of its own, such as a time. */
  #byDecoding(type: GoType, heldAs?: string): Print {
    const decode = this.#values.decoderOf(type);
    return (reader, out) => {
      reader.memory = this.#newBudget();
      const value = decode(reader);
      reader.memory = UNCOUNTED;
      out.value(heldAs === undefined ? value : this.#values.present(heldAs, type, value));
    };
  }

  #newBudget(): Budget {
    return new Budget(this.#size, this.#maxMessageSize);
  }
}
