import { asList, isRecord } from "./shapes.ts";
import { Decimal, Opaque, RawString, Tagged, Untyped } from "./wrappers.ts";

const shorten = (text: string) => (text.length > 40 ? `${text.slice(0, 40)}...` : text);

/** A few words on a value, for an error message. */
export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return "null";
  if (typeof value === "string") return `the string ${JSON.stringify(shorten(value))}`;
  if (value instanceof Untyped) return value.bytes ? "a file" : JSON.stringify(shorten(value.text));
  if (["number", "bigint", "boolean"].includes(typeof value) || value instanceof Decimal)
    return shorten(`${value}`);
  if (value instanceof Tagged) return `a value tagged ${JSON.stringify(shorten(value.$type))}`;
  if (value instanceof Uint8Array || value instanceof Opaque || value instanceof RawString) return "bytes";
  if (asList(value)) return "an array";
  if (isRecord(value)) return "an object";
  return `a ${typeof value === "object" ? value.constructor?.name : typeof value}`;
}
