import { RpcError } from "../../base/error.ts";
import { ENCODING_JSON } from "../../dialect/dialect.ts";
import { toWire } from "../../dialect/to-wire.ts";
import { Notes } from "../../value/conform/notes.ts";
import { isRecord } from "../../value/data/shapes.ts";
import { type GoType, withoutPointers } from "../../value/type/types.ts";
import { templateOf } from "../template.ts";

/** Undefined if `encoding/json` would not take the value, as for a map whose keys are structs. */
function written(value: unknown, type: GoType): unknown {
  const destination = {
    decoder: ENCODING_JSON,
    alternatives: [],
    allowUnknownFields: false,
    notes: new Notes(),
  };
  try {
    return toWire(value, type, destination);
  } catch (error) {
    if (error instanceof RpcError && error.code === "input") return undefined;
    throw error;
  }
}

/** The sample with null for each field that JSON cannot carry, at any depth. */
function carried(sample: unknown, declared: GoType): unknown {
  if (written(sample, declared) !== undefined) return sample;
  const type = withoutPointers(declared);
  if (type.kind === "slice" && Array.isArray(sample)) return sample.map((item) => carried(item, type.elem));
  if (type.kind !== "struct" || !isRecord(sample)) return null;
  const entries = type.fields.map(({ name, type: fieldType }) => {
    const item = carried(sample[name], fieldType);
    return [name, written({ [name]: item }, type) === undefined ? null : item];
  });
  return Object.fromEntries(entries);
}

/** A template with the keys and forms that `encoding/json` reads, which can be sent without its type. */
export function jsonTemplateOf(type: GoType): unknown {
  return written(carried(templateOf(type), type), type) ?? null;
}
