import { Buffer } from "node:buffer";
import { type Snippet, toSnippet } from "../../json-bytes.ts";
import type { JsonWriter } from "../../json-writer.ts";
import type { StructDescription } from "../value-rules.ts";

/**
 * The JSON of a struct with every field omitted. Any struct of the type is this text, with the values of the fields
 * that were sent in place of their zeros, so a run of omitted fields costs one copy.
 */
export interface Template {
  text: Snippet;
  size: number;
  /** Where each field's zero starts and ends, by the field's number on the wire. */
  starts: number[];
  ends: number[];
}

/** For a struct that stands at the level which `out` has reached. */
export function makeTemplate({ blank, sent, isKept }: StructDescription, out: JsonWriter): Template {
  const starts: number[] = [];
  const ends: number[] = [];
  const parts: string[] = [];
  let size = 0;
  const add = (part: string) => {
    parts.push(part);
    size += Buffer.byteLength(part);
    return size;
  };
  add("{");
  out.shift(1);
  for (const [index, { name }] of sent.entries()) {
    const comma = parts.length > 1 ? "," : "";
    starts.push(isKept[index] ? add(comma + out.margin(out.level) + out.format(name, 0) + out.colon) : size);
    ends.push(isKept[index] ? add(out.format(blank[name], out.level)) : size);
  }
  out.shift(-1);
  add(parts.length > 1 ? `${out.margin(out.level)}}` : "}");
  return { text: toSnippet(parts.join("")), size, starts, ends };
}
