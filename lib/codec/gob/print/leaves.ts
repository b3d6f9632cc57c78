import type { GoType } from "../../../value/type/types.ts";
import type { JsonWriter } from "../../json-writer.ts";
import type { GobReader } from "../reader.ts";

/** Reads one value that has been checked, and writes its JSON. */
export type Print = (reader: GobReader, out: JsonWriter) => void;

export const LEAVES: Partial<Record<GoType["kind"], Print>> = {
  bool: (reader, out) => out.ascii(reader.uint() === 0 ? "false" : "true"),
  int: (reader, out) => out.integer(reader.int()),
  uint: (reader, out) => out.integer(reader.uint()),
  float: (reader, out) => out.float(reader.float()),
  bytes: (reader, out) => out.base64(reader.bytes, reader.skipBlock(), reader.at),
  string(reader, out) {
    const start = reader.skipBlock();
    if (!out.string(reader.bytes, start, reader.at)) printRawString(reader, start, out);
  },
};

function printKey(out: JsonWriter, index: number, quotedKey: string): void {
  out.item(index);
  out.ascii(quotedKey);
  out.ascii(out.colon);
}

/** The JSON form of a `RawString`. */
function printRawString(reader: GobReader, start: number, out: JsonWriter): void {
  out.open("{");
  printKey(out, 0, '"$string"');
  out.base64(reader.bytes, start, reader.at);
  out.close("}", 1);
}

/** The JSON form of a `Tagged`, around what `print` writes. */
export function printTagged(name: string, print: Print): Print {
  let quotedName: string | undefined;
  return (reader, out) => {
    quotedName ??= out.format(name, 0);
    out.open("{");
    printKey(out, 0, '"$type"');
    out.text(quotedName);
    printKey(out, 1, '"$value"');
    print(reader, out);
    out.close("}", 2);
  };
}
