import { stringifyJson, Untyped } from "../../lib/mod.ts";
import { toBase64 } from "../../lib/value/data/bytes.ts";
import { isPlainObject } from "../../lib/value/data/shapes.ts";
import { formatPath, type Step } from "../../lib/value/path/syntax.ts";

/** Text that reads back as the same one word, with no quotes. */
const PLAIN_WORD = /^(?:[\p{L}\p{N}_.+]|-\d)[\p{L}\p{N}_.+:/-]*$/u;

/** Plain base64 would read back as text wherever no type says otherwise. */
function withTaggedBytes(value: unknown): unknown {
  if (value instanceof Uint8Array) return { $bytes: toBase64(value) };
  if (Array.isArray(value)) return value.map(withTaggedBytes);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withTaggedBytes(item)]));
}

/** A word of a line that gives `value` again with no variable or file: an item, or with no path a whole value. */
export function toLiteral(value: unknown, path: Step[] | undefined): string {
  const field = path ? formatPath(path) : "";
  if (value instanceof Uint8Array) return `${field}:base64=${toBase64(value)}`;
  if (value instanceof Untyped && PLAIN_WORD.test(value.text))
    return path ? `${field}=${value.text}` : value.text;
  return (path ? `${field}:=` : "") + stringifyJson(withTaggedBytes(value));
}
