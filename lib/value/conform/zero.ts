import { inputError } from "../../base/error.ts";
import { type Fields, isRecord, setField } from "../data/shapes.ts";
import { Complex, Decimal } from "../data/wrappers.ts";
import type { GoType } from "../type/types.ts";
import { opaqueFormat } from "../well-known/opaque.ts";

const MAX_ZERO_ARRAY = 2 ** 20;

/** Go's zero value of `type`. Nil slices and maps are empty; nil pointers and interfaces are null. */
export function zeroValue(type: GoType, open: GoType[] = []): unknown {
  switch (type.kind) {
    case "bool":
      return false;
    case "int":
    case "uint":
    case "float":
      return 0;
    case "complex":
      return new Complex(0, 0);
    case "string":
      return "";
    case "bytes":
      return new Uint8Array();
    case "slice":
      return [];
    case "map":
      return emptyMap(type.key);
    case "opaque":
      // A type that embeds a pointer to a known one is nil when it is zero.
      if (type.decodedBy?.[type.encoding]?.onNil) return null;
      return opaqueFormat(type)?.zero ?? null;
    case "array":
      if (type.length > MAX_ZERO_ARRAY)
        throw inputError(`an array of ${type.length} elements is too long to fill with zeros`);
      return open.includes(type)
        ? null
        : Array.from({ length: type.length }, () => zeroValue(type.elem, [...open, type]));
    case "struct": {
      // The wire has no pointers, so a type read from it can contain itself directly.
      if (open.includes(type)) return null;
      const record: Fields = {};
      if (type.partial) return record;
      const inside = open.concat(type);
      for (const field of type.fields) setField(record, field.name, zeroValue(field.type, inside));
      return record;
    }
    default:
      return null;
  }
}

export function isScalar({ kind }: GoType): boolean {
  return kind === "string" || kind === "int" || kind === "uint" || kind === "float" || kind === "bool";
}

export function emptyMap(key: GoType): unknown {
  if (key.kind === "string" || key.kind === "interface") return {};
  return isScalar(key) ? new Map() : [];
}

const ZERO_TIME = "0001-01-01T00:00:00Z";

/** Whether JSON has only zeros in it. */
export function holdsNothing(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(holdsNothing);
  if (isRecord(value)) return Object.values(value).every(holdsNothing);
  return !value || value === ZERO_TIME || (value instanceof Decimal && Number(value) === 0);
}
