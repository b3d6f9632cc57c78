import { asList, type Fields, isRecord } from "../data/shapes.ts";
import { type FieldKeys, type FieldRoute, lastOf, routeName } from "../type/field-keys.ts";
import { type GoType, withoutPointers } from "../type/types.ts";
import { opaqueFormat } from "../well-known/opaque.ts";
import type { Notes } from "./notes.ts";

/** A key that is one field's Go name, and also what an encoder calls another. */
export interface Clash {
  key: string;
  /** The object that it stands in. */
  record: Fields;
  byName: FieldRoute;
  byEncoder: FieldRoute;
  goNames: { has(key: string): boolean };
  encoderKeys: FieldKeys;
}

const takenAs = (taken: FieldRoute, other: FieldRoute) =>
  `was taken as the field ${routeName(taken)}, though it is also the key of ${routeName(other)}`;

/** False only where the value is plainly of another kind. */
function mayFit(value: unknown, declared: GoType): boolean {
  const type = withoutPointers(declared);
  const { kind, decodedBy } = type;
  const format = type.kind === "opaque" ? opaqueFormat(type)?.bytes : undefined;
  if (format && typeof value === "string") return format.write(value) !== undefined;
  if (value === null || decodedBy || kind === "interface" || kind === "unknown" || kind === "bytes")
    return true;
  if (kind === "struct") return isRecord(value);
  if (kind === "slice" || kind === "array") return asList(value) !== undefined;
  if (isRecord(value) || asList(value)) return kind === "map" || kind === "complex";
  if (typeof value === "string") return kind === "string";
  return typeof value === "object" || (kind !== "string" && kind !== "map");
}

/** The keys beside it tell which is meant, or else its value does. Failing both, `assumed` is taken, with a note. */
export function settleClash(clash: Clash, assumed: FieldRoute, notes: Notes | undefined): FieldRoute {
  const { key, record, byName, byEncoder, goNames, encoderKeys } = clash;
  const keys = Object.keys(record);
  const usesNames = keys.some((each) => goNames.has(each) && !encoderKeys.has(each));
  const usesEncoderKeys = keys.some((each) => encoderKeys.has(each) && !goNames.has(each));
  const fitting = [byName, byEncoder].filter((route) => mayFit(record[key], lastOf(route).type));
  if (fitting.length === 1) return fitting[0];
  if (usesNames !== usesEncoderKeys) return usesNames ? byName : byEncoder;
  notes?.add(takenAs(assumed, assumed === byName ? byEncoder : byName));
  return assumed;
}

/** Says so if `record` may as well be what `encoding/json` printed, in which `key` means another field than `taken`. */
export function notePrintedRival(
  key: string,
  record: Fields,
  printedKeys: FieldKeys,
  taken: FieldRoute,
  notes: Notes,
): void {
  const rival = printedKeys.get(key);
  if (!rival || routeName(rival) === routeName(taken) || !mayFit(record[key], lastOf(rival).type)) return;
  if (Object.keys(record).every((each) => printedKeys.has(each))) notes.add(takenAs(taken, rival));
}
