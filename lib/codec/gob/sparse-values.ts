// One byte of gob can stand for a struct of a hundred zeros, so filling a value in may cost far more than its size.
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import type { GoType, StructType } from "../../value/type/types.ts";
import { filledIn, mapParts } from "./omitted-fields.ts";

const FREE_FIELDS = 1_000_000;
const FIELDS_PER_SENT_PART = 8;
const TOO_SPARSE = Symbol("too sparse");

export type Fill = (sent: Fields, type: StructType) => Fields;

/** What `work` makes with a way to fill structs in; undefined if the omitted fields were too many. */
export function ifFewOmitted<T>(work: (fill: Fill) => T): T | undefined {
  let allowance = FREE_FIELDS;
  try {
    return work((sent, type) => {
      allowance += FIELDS_PER_SENT_PART * (1 + Object.keys(sent).length) - type.fields.length;
      if (allowance < 0) throw TOO_SPARSE;
      return filledIn(sent, type);
    });
  } catch (thrown) {
    if (thrown === TOO_SPARSE) return undefined;
    throw thrown;
  }
}

/** A value as people read it, or the very same value if that would be far larger. */
export function withOmittedFieldsIfFew(value: unknown, root: GoType): unknown {
  const filled = ifFewOmitted((fill) =>
    mapParts(value, root, (part, type) =>
      type.kind === "struct" && isRecord(part) ? fill(part, type) : part,
    ),
  );
  return filled ?? value;
}
