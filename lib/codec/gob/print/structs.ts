import { Buffer } from "node:buffer";
import { type JsonWriter, type Snippet, toSnippet } from "../../json-writer.ts";
import type { StructDescription } from "../value-rules.ts";
import type { Print } from "./leaves.ts";

/**
 * The JSON of a struct with every field omitted. Any struct of the type is this text, with the values of the fields
 * that were sent in place of their zeros, so a run of omitted fields costs one copy.
 */
interface Template {
  text: Snippet;
  size: number;
  /** Where each field's zero starts and ends, by the field's number on the wire. */
  starts: number[];
  ends: number[];
}

function makeTemplate({ blank, sent, isKept }: StructDescription, out: JsonWriter): Template {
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

/** An object puts keys such as "7" first. No Go field has such a name. */
function printsInWireOrder({ blank, sent, isKept }: StructDescription): boolean {
  const keys = Object.keys(blank);
  return sent.filter((_, index) => isKept[index]).every(({ name }, index) => name === keys[index]);
}

/** `fields` print the fields by their numbers. Undefined for a struct that cannot be printed as it is read. */
export function structPrinter(description: StructDescription, fields: Print[]): Print | undefined {
  if (!printsInWireOrder(description)) return undefined;
  const byLevel: Template[] = [];
  return (reader, out) => {
    byLevel[out.level] ??= makeTemplate(description, out);
    const { text, size, starts, ends } = byLevel[out.level];
    let copied = 0;
    out.shift(1);
    for (let i = reader.nextField(-1, fields.length); i >= 0; i = reader.nextField(i, fields.length)) {
      out.snippet(text, copied, starts[i]);
      fields[i](reader, out);
      copied = ends[i];
    }
    out.shift(-1);
    out.snippet(text, copied, size);
  };
}
