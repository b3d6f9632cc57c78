import { Untyped } from "../data/wrappers.ts";
import { tagOf } from "../type/tags.ts";
import { type Field, withoutPointers } from "../type/types.ts";
import type { Notes } from "./notes.ts";

const QUOTABLE = ["bool", "int", "uint", "float", "string"];

/** Whether `encoding/json` writes the field inside a string, as it does for `json:",string"`. */
export function isQuoted(field: Field): boolean {
  const { kind, decodedBy } = withoutPointers(field.type);
  const hasOwnForm = decodedBy?.json || decodedBy?.text;
  return tagOf(field, "json")?.options.includes("string") === true && QUOTABLE.includes(kind) && !hasOwnForm;
}

/** The value inside the string that `encoding/json` prints for such a field; any other value as it is. */
export function unquoted(value: unknown, field: Field, notes?: Notes): unknown {
  if (typeof value !== "string" || !isQuoted(field)) return value;
  if (withoutPointers(field.type).kind !== "string") return new Untyped(value);
  if (!/^"(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"$/u.test(value)) return value;
  notes?.add('lost its inner quotes, as its tag json:",string" says');
  return JSON.parse(value);
}
