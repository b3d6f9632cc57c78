import { ANY_LIST, ANY_MAP, preregistered, registeredStandardType } from "../../value/conform/dynamic.ts";
import { looksTagged } from "../../value/data/shapes.ts";
import { markFloat, Tagged, Wrapper } from "../../value/data/wrappers.ts";
import type { GoType, InterfaceType } from "../../value/type/types.ts";
import { COST } from "../budget.ts";
import { type Decode, DecoderCompiler } from "./compile-decoder.ts";
import { withDeclaration } from "./declared-type.ts";
import type { GobDecoderOptions } from "./decoder-options.ts";
import type { GobReader } from "./reader.ts";
import { readValueStart } from "./value-rules.ts";

/** The types that plain JSON is given when it is put in an interface. */
const IMPLIED_BY_JSON = new Set(["string", "bool", "int", "float64", ANY_LIST, ANY_MAP]);

/** Whether `name` is one of Go's basic types, and `type` is what the name promises. */
export function isBasic(name: string, type: GoType): boolean {
  return !name.startsWith("[]") && preregistered(name)?.kind === type.kind;
}

/** The type of what an interface holds under `name`. That has the package which the type's own name lacks. */
export function explainHeld(holder: InterfaceType, name: string, wire: GoType): GoType {
  const registered = holder.concrete?.get(name);
  return withDeclaration(wire, registered ?? (wire.kind === "opaque" ? registeredStandardType(name) : null));
}

/** Turns the bytes of values into JavaScript values. */
export class ValueReader {
  readonly #reader: GobReader;
  readonly #readHeldType: () => GoType;
  readonly #options: GobDecoderOptions;
  readonly #compiler: DecoderCompiler;

  /** `readHeldType` reads what stands between the name in an interface and its value. */
  constructor(reader: GobReader, readHeldType: () => GoType, options: GobDecoderOptions) {
    this.#reader = reader;
    this.#readHeldType = readHeldType;
    this.#options = options;
    this.#compiler = new DecoderCompiler((type) => this.#readInterface(type), options.verbatim === true);
  }

  /** Reads a value that stands alone: at the top, or in an interface. */
  read(type: GoType): unknown {
    readValueStart(this.#reader, type);
    return this.#compiler.get(type)(this.#reader);
  }

  /** For a value that is part of another. */
  decoderOf(type: GoType): Decode {
    return this.#compiler.get(type);
  }

  /** How a value reads in an interface: as it is where that loses nothing, and else with its type's name. */
  present(name: string, type: GoType, value: unknown): unknown {
    const { tagInterfaces, verbatim } = this.#options;
    if (!tagInterfaces && (!verbatim || IMPLIED_BY_JSON.has(name))) {
      if (name === ANY_LIST || (name === ANY_MAP && !Array.isArray(value) && !looksTagged(value)))
        return value;
      // Printed plainly, NaN would come back as a string and a complex number as a map.
      if (
        isBasic(name, type) &&
        type.kind !== "complex" &&
        (type.kind !== "float" || Number.isFinite(value))
      ) {
        return type.kind === "float" && this.#options.exactNumbers ? markFloat(value as number) : value;
      }
    }
    return new Tagged(name, value, type);
  }

  #readInterface(holder: InterfaceType): unknown {
    const name = String(this.#reader.string());
    if (name === "") return null;
    const type = explainHeld(holder, name, this.#readHeldType());
    const value = this.present(name, type, this.read(type));
    if (value instanceof Wrapper) this.#reader.memory.spend(COST.wrapper);
    return value;
  }
}
