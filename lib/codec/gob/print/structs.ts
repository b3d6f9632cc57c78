import type { StructDescription } from "../value-rules.ts";
import type { Print } from "./leaves.ts";
import { FINISHED, printSimpleFields, simpleCodeOf } from "./simple-fields.ts";
import { makeTemplate, type Template } from "./template.ts";

/** An object puts keys such as "7" first. No Go field has such a name. */
function printsInWireOrder({ blank, sent, isKept }: StructDescription): boolean {
  const keys = Object.keys(blank);
  return sent.filter((_, index) => isKept[index]).every(({ name }, index) => name === keys[index]);
}

/** `fields` print the fields by their numbers. Undefined for a struct that cannot be printed as it is read. */
export function structPrinter(description: StructDescription, fields: Print[]): Print | undefined {
  if (!printsInWireOrder(description)) return undefined;
  const { sent, isKept } = description;
  const codes = Uint8Array.from(sent, ({ type }, index) => simpleCodeOf(isKept[index] ? type : undefined));
  const byLevel: Template[] = [];
  return (reader, out) => {
    byLevel[out.level] ??= makeTemplate(description, out);
    const template = byLevel[out.level];
    const { text, size, starts, ends } = template;
    for (let field = -1; ; ) {
      const last = printSimpleFields(reader, out, codes, template, field);
      if (last === FINISHED) return;
      field = reader.nextField(last, fields.length);
      out.snippet(text, last < 0 ? 0 : ends[last], field < 0 ? size : starts[field]);
      if (field < 0) return;
      out.shift(1);
      fields[field](reader, out);
      out.shift(-1);
    }
  };
}
