import { attempt } from "../../base/error.ts";
import { decodeString, fromBase64, utf8 } from "../data/bytes.ts";
import { looksTagged, revive } from "../data/shapes.ts";
import { RawString, Untyped } from "../data/wrappers.ts";
import { parseJson } from "../json/parse-json.ts";
import { stringifyJson } from "../json/stringify-json.ts";
import type { Format } from "./format.ts";

/** The value of JSON text, or undefined if the bytes are not that. */
export function jsonIn(bytes: Uint8Array): unknown {
  const text = decodeString(bytes);
  return attempt(() => (typeof text === "string" ? parseJson(text, { exactNumbers: true }) : undefined));
}

/** A reply prints this type as base64, so text that is the base64 of JSON stands for that JSON. */
function printedBytes(text: string): Uint8Array | undefined {
  const bytes = fromBase64(text);
  return bytes && (bytes.length === 0 || jsonIn(bytes) !== undefined) ? bytes : undefined;
}

export const RAW_JSON: Format = {
  expects: "JSON",
  expand(given, note) {
    if (given instanceof Untyped && given.bytes) return given.bytes;
    if (given instanceof Untyped && jsonIn(utf8(given.text)) !== undefined) return utf8(given.text);
    const value = given instanceof Untyped ? given.text : revive(given);
    if (value instanceof Uint8Array || value instanceof RawString) return value;
    if (typeof value !== "string") return utf8(stringifyJson(given));
    const printed = printedBytes(value);
    if (!printed && fromBase64(value)) note('was sent as a JSON string; for bytes, write {"$bytes": BASE64}');
    return printed ?? utf8(stringifyJson(value));
  },
};

/** The JSON that the bytes hold, unless that would be read back as something else. */
export function readableJson(bytes: Uint8Array): unknown {
  const value = jsonIn(bytes) ?? undefined;
  const isMisleading = looksTagged(value) || (typeof value === "string" && printedBytes(value));
  return isMisleading ? undefined : value;
}
