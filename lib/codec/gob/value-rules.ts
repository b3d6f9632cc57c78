import { RpcError } from "../../base/error.ts";
import { emptyMap, isScalar, zeroValue } from "../../value/conform/zero.ts";
import { collectEntries, type Fields, looksTagged, setField } from "../../value/data/shapes.ts";
import { stringifyJson } from "../../value/json/stringify-json.ts";
import type { Field, GoType, ListType, MapType, StructType } from "../../value/type/types.ts";
import { opaqueFormat } from "../../value/well-known/opaque.ts";
import type { Budget } from "../budget.ts";
import { badData, type GobReader } from "./reader.ts";

// How each kind of value is laid out, and what it reads as. Decoding, skipping and printing all follow this.

export interface StructDescription {
  /** The struct with every field omitted. Its keys are in the order that they print in. */
  blank: Fields;
  /** The fields by their numbers on the wire. */
  sent: Field[];
  /** False for one of `sent` that only holds a place. */
  isKept: boolean[];
}

export function describeStruct(type: StructType): StructDescription {
  const blank: Fields = {};
  for (const field of type.fields) setField(blank, field.name, omittedValue(field.type));
  const sent = type.layout ?? type.fields;
  return { blank, sent, isKept: sent.map(({ name }) => Object.hasOwn(blank, name)) };
}

/** Structs, arrays and maps are sent even when empty, so an omitted one was nil. */
export function omittedValue(type: GoType): unknown {
  if (type.kind === "opaque" && type.namedByWire && opaqueFormat(type)?.zeroNeedsDeclaration) return null;
  return type.kind === "struct" || type.kind === "array" || type.kind === "map" ? null : zeroValue(type);
}

/** At the top and in an interface, any value but a struct is sent as if it were the first field of one. */
export function readValueStart(reader: GobReader, type: GoType): void {
  if (type.kind !== "struct" && reader.uint() !== 0)
    throw new RpcError("protocol", "gob: decode: corrupted data: non-zero delta for singleton");
}

/** Not checked against the bytes left: elements that hold interfaces may go on in later messages. */
export function readLength(reader: GobReader, type: ListType): number {
  const count = Number(reader.uint());
  if (type.kind === "array" && count !== type.length) throw badData("an array has the wrong length");
  return count;
}

/** A map as an object, a Map or a list of pairs. Go sends entries in random order; sorted, it always prints the same. */
export function arrangeMap(type: MapType, entries: [unknown, unknown][], memory: Budget): unknown {
  if (entries.length === 0) return emptyMap(type.key);
  const hasTextKeys = type.key.kind === "interface" && entries.every(([key]) => typeof key === "string");
  if (!isScalar(type.key) && !hasTextKeys) return sortedAsPrinted(entries);
  memory.spendOnMap(entries.sort(byKey));
  const map = collectEntries(entries);
  return hasTextKeys && looksTagged(map) ? entries : map;
}

function sortedAsPrinted(entries: [unknown, unknown][]): unknown {
  const byText = entries.map((entry): [string, unknown] => [stringifyJson(entry[0]), entry]);
  return byText.sort(byKey).map(([, entry]) => entry);
}

function byKey([a]: [unknown, unknown], [b]: [unknown, unknown]): number {
  return (a as string) < (b as string) ? -1 : Number((a as string) > (b as string));
}
