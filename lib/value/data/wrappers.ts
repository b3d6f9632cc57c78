import { Buffer } from "node:buffer";
import type { GoType } from "../type/types.ts";

/** A Go value that JavaScript has no type for. */
export abstract class Wrapper {
  /** The value's JSON form. */
  abstract toJSON(): unknown;
}

const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString("base64");

/** A complex number. JSON: `{"real": 1, "imag": 2}`. */
export class Complex extends Wrapper {
  readonly real: number;
  readonly imag: number;

  constructor(real: number, imag: number) {
    super();
    this.real = real;
    this.imag = imag;
  }

  toJSON(): unknown {
    return { real: this.real, imag: this.imag };
  }
}

/** A number as written, where a JavaScript number would lose something: `7.0`, `0.12345678901234567891`. */
export class Decimal extends Wrapper {
  readonly text: string;

  constructor(text: string) {
    super();
    if (!JSON_NUMBER.test(text)) throw new RangeError(`${JSON.stringify(text)} is not a JSON number`);
    this.text = text;
  }

  override valueOf(): number {
    return Number(this.text);
  }

  override toString(): string {
    return this.text;
  }

  toJSON(): unknown {
    return this.valueOf();
  }
}

/** A number bound for a `float32` field, which some decoders fill only from a 32-bit float. */
export class Float32 extends Decimal {}

/** A number that must not be taken for a `float32`, however much it looks like one. */
export class Float64 extends Decimal {}

export const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** Keeps a whole float from being taken for an integer. */
export function markFloat(value: number): number | Decimal {
  if (!Number.isInteger(value) || Math.abs(value) >= 1e21) return value;
  return new Decimal(Object.is(value, -0) ? "-0.0" : `${value}.0`);
}

/** An integer as a number where that is exact. */
export function narrow(value: bigint): number | bigint {
  return value >= Number.MIN_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

/** Reads a JSON number without losing a digit. */
export function exactNumber(text: string): number | bigint | Decimal {
  const value = Number(text);
  if (!text.includes(".") && !text.includes("e") && !text.includes("E"))
    return Number.isSafeInteger(value) ? value : BigInt(text);
  return String(value) === text ? value : new Decimal(text);
}

/** A Go string that is not UTF-8. JSON: `{"$string": BASE64}`. */
export class RawString extends Wrapper {
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    super();
    this.bytes = bytes;
  }

  override toString(): string {
    return Buffer.from(this.bytes).toString();
  }

  toJSON(): unknown {
    return { $string: base64(this.bytes) };
  }
}

/** The bytes of a type that encodes itself. JSON: `{"$opaque": NAME, "$bytes": BASE64}`. */
export class Opaque extends Wrapper {
  /** Empty when Go sent no name. */
  readonly typeName: string;
  readonly bytes: Uint8Array;

  constructor(typeName: string, bytes: Uint8Array) {
    super();
    this.typeName = typeName;
    this.bytes = bytes;
  }

  toJSON(): unknown {
    return { $opaque: this.typeName, $bytes: base64(this.bytes) };
  }
}

/** A value in a Go interface, with the name that its type is registered under. */
export class Tagged extends Wrapper {
  readonly $type: string;
  readonly $value: unknown;
  readonly #concrete: GoType | undefined;

  constructor(name: string, value: unknown, concrete?: GoType) {
    super();
    this.$type = name;
    this.$value = value;
    this.#concrete = concrete;
  }

  /** The structure of `$value`, where known. */
  get concrete(): GoType | undefined {
    return this.#concrete;
  }

  toJSON(): unknown {
    return { $type: this.$type, $value: this.$value };
  }
}

/** Text that takes its type from where it lands: `01234` is text for a string field and 1234 for an int. */
export class Untyped extends Wrapper {
  readonly text: string;
  /** What it means where no type is known. */
  readonly guess: unknown;

  /** With `bytes`, it is the content of a file: it fills a bytes field as it is, not as base64. */
  readonly bytes: Uint8Array | undefined;

  constructor(text: string, bytes?: Uint8Array) {
    super();
    this.text = text;
    this.bytes = bytes;
    this.guess = bytes ? text : guessWord(text);
  }

  toJSON(): unknown {
    return this.guess;
  }
}

/** A word such as `retry[max]=3`: a field and its value where it lands in a struct or a map, and elsewhere text. */
export class WordOrItem extends Untyped {
  readonly #item: unknown;
  readonly #fault: unknown;

  /** Text need not be a valid item, so what `read` throws counts only once the item is wanted. */
  constructor(text: string, read: () => unknown) {
    super(text);
    try {
      this.#item = read();
    } catch (error) {
      this.#fault = error;
    }
  }

  asItem(): unknown {
    if (this.#fault) throw this.#fault;
    return this.#item;
  }
}

function guessWord(text: string): unknown {
  if (JSON_NUMBER.test(text)) return exactNumber(text);
  if (text === "true" || text === "false") return text === "true";
  return text === "null" ? null : text;
}

/**
 * Stands where a value was redacted or is to be ignored, and matches anything. It is known by its class, since
 * a peer's data may have any shape.
 */
export class Hidden extends Wrapper {
  /** For text or bytes that held JSON: that JSON, with its own secrets hidden. It is only for showing. */
  readonly rest: unknown;

  constructor(rest?: unknown) {
    super();
    this.rest = rest;
  }

  toJSON(): unknown {
    return this.rest ?? { $redacted: true };
  }
}
