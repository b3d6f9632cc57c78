import { Decimal, Untyped } from "../data/wrappers.ts";
import type { Encoding, GoType } from "../type/types.ts";

/** The bytes of a type that encodes itself. Each direction gives undefined for what it cannot convert. */
export interface ByteFormat {
  read(bytes: Uint8Array): unknown;
  write(value: unknown): Uint8Array | undefined;
  /** Where Go has two encodings of one value, the one that `write` makes. */
  normalise?(bytes: Uint8Array): Uint8Array;
}

/** What a type's `UnmarshalText` takes. Each direction gives undefined for what it cannot convert. */
interface TextFormat {
  read?(text: string): unknown;
  write(value: unknown): string | undefined;
}

/** How the values of a library's type are written by people, and by the type's own methods. */
export interface Format {
  /** For error messages. */
  expects: string;
  /** What is wrong with text that it nearly takes. */
  hintOn?(text: string): string | undefined;
  zero?: unknown;
  /** A field that gob left out may be a nil pointer, so it reads as null unless a declaration rules that out. */
  zeroNeedsDeclaration?: boolean;
  bytes?: ByteFormat;
  /** Absent where the text is the readable form of the bytes. */
  text?: TextFormat;
  /** For a type that travels by its structure: turns what people write into that, and leaves anything else. */
  expand?(value: unknown, note: (message: string) => void): unknown;
  /** The bytes that its own `UnmarshalText` makes, where `expand` gives a shorter form of the same value. */
  lengthen?(bytes: Uint8Array): Uint8Array;
  /** The way back, for a type that travels as bytes. */
  abbreviate?(bytes: Uint8Array): unknown;
}

export interface WellKnown extends Format {
  /** As a Go program prints it, with the name of its package alone. */
  name: string;
  importPaths: string[];
  /** How gob sees it. */
  shape: GoType;
  /** The methods that it decodes itself with. */
  decoders: Encoding[];
  /** Other packages of this name have other formats, so the printed name alone proves little. */
  hasNamesakes?: boolean;
}

/** The text of a string, a word or a number. */
export function textOf(value: unknown): string | undefined {
  if (value instanceof Untyped) return value.text;
  const isText = ["string", "number", "bigint"].includes(typeof value) || value instanceof Decimal;
  return isText ? String(value) : undefined;
}
