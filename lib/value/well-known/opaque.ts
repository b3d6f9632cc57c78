import { bytesEqual } from "../data/bytes.ts";
import { Opaque } from "../data/wrappers.ts";
import type { OpaqueType } from "../type/types.ts";
import type { ByteFormat, WellKnown } from "./format.ts";
import { bareName, decodedAs } from "./table.ts";
import { TIME } from "./time.ts";

const TIME_SIZE = 15;

export function opaqueFormat(type: OpaqueType): WellKnown | undefined {
  return decodedAs(type, type.encoding);
}

/** Go sends no name for a type first met through a pointer. Of the known formats, only a time's is unmistakable. */
function mayBeUnnamedTime({ namedByWire, name, encoding }: OpaqueType): boolean {
  return namedByWire === true && !name && encoding === "gob";
}

/** The readable form of `bytes`, provided that it leads back to the very same bytes. */
export function readExactly(format: ByteFormat | undefined, bytes: Uint8Array): unknown {
  const value = format?.read(bytes);
  const again = value === undefined ? undefined : format?.write(value);
  return again && bytesEqual(again, format?.normalise?.(bytes) ?? bytes) ? value : undefined;
}

export function readOpaque(type: OpaqueType, bytes: Uint8Array): unknown {
  const format = mayBeUnnamedTime(type) && bytes.length === TIME_SIZE ? TIME : opaqueFormat(type);
  return readExactly(format?.bytes, bytes) ?? new Opaque(bareName(type.name ?? ""), new Uint8Array(bytes));
}

/** Undefined if the value does not fit the type's format, or that format is not known. */
export function writeOpaque(type: OpaqueType, value: unknown): Uint8Array | undefined {
  if (value instanceof Opaque) return value.bytes;
  return (mayBeUnnamedTime(type) ? TIME : opaqueFormat(type))?.bytes?.write(value);
}
