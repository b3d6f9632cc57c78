import type { ByteWriter } from "../byte-writer.ts";
import { badData, type GobReader } from "./reader.ts";
import { DEFINITION_KINDS, DEFINITION_PARTS, type Definition } from "./wire.ts";
import { closeBlock, openBlock, writeInt, writeString, writeUint } from "./writer.ts";

function readFields(reader: GobReader, count: number, read: (index: number) => void): void {
  for (let index = reader.nextField(-1, count); index >= 0; index = reader.nextField(index, count))
    read(index);
}

function readNameAndId(reader: GobReader): { name: string; id: number } {
  const result = { name: "", id: 0 };
  readFields(reader, 2, (index) => {
    if (index === 0) result.name = String(reader.string());
    else result.id = Number(reader.int());
  });
  return result;
}

/** Reads a definition's body. The id inside it is ignored: Go gets it wrong for pointers to opaque types. */
export function readDefinition(reader: GobReader): Definition {
  let found: Definition | undefined;
  readFields(reader, DEFINITION_KINDS.length, (kindIndex) => {
    if (found) throw badData("a type is defined as two kinds");
    const kind = DEFINITION_KINDS[kindIndex];
    const definition: Definition = { kind, name: "", elem: 0, key: 0, length: 0, fields: [] };
    readFields(reader, DEFINITION_PARTS[kind].length + 1, (index) => {
      const part = DEFINITION_PARTS[kind][index - 1];
      if (index === 0) definition.name = readNameAndId(reader).name;
      else if (part !== "fields") definition[part] = Number(reader.int());
      else for (let left = reader.count(); left > 0; left--) definition.fields.push(readField(reader));
    });
    found = definition;
  });
  if (!found) throw badData("a type definition is empty");
  if (new Set(found.fields.map(({ name }) => name)).size < found.fields.length)
    throw badData("a field is defined twice");
  return found;
}

function readField(reader: GobReader): { name: string; id: number } {
  const field = readNameAndId(reader);
  if (field.name === "") throw badData("a field has no name");
  return field;
}

function writeNameAndId(out: ByteWriter, name: string, id: number): void {
  if (name) {
    writeUint(out, 1);
    writeString(out, name);
  }
  writeUint(out, name ? 1 : 2);
  writeInt(out, id);
  writeUint(out, 0);
}

/** Writes the whole message that defines type `id`. */
export function writeDefinition(out: ByteWriter, id: number, definition: Definition): void {
  const start = openBlock(out);
  writeInt(out, -id);
  writeUint(out, DEFINITION_KINDS.indexOf(definition.kind) + 1);
  writeUint(out, 1);
  writeNameAndId(out, definition.name, id);
  for (const part of DEFINITION_PARTS[definition.kind]) {
    // An empty part is always the last one, so leaving it out moves no other.
    if (part === "fields" ? definition.fields.length === 0 : definition[part] === 0) continue;
    writeUint(out, 1);
    if (part !== "fields") writeInt(out, definition[part]);
    else {
      writeUint(out, definition.fields.length);
      for (const field of definition.fields) writeNameAndId(out, field.name, field.id);
    }
  }
  writeUint(out, 0);
  writeUint(out, 0);
  closeBlock(out, start);
}
