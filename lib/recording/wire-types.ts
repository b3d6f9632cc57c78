import { inputError } from "../base/error.ts";
import { cached } from "../base/maps.ts";
import { isRecord } from "../value/data/shapes.ts";
import {
  BOOL,
  BYTES,
  COMPLEX,
  FLOAT,
  type GoType,
  INT,
  type InterfaceType,
  STRING,
  UINT,
} from "../value/type/types.ts";
import { wellKnown } from "../value/well-known/table.ts";

// Go's syntax cannot hold all that a wire shows, such as two types of one name or a nameless type that contains
// itself. So a type is written as a list of parts that refer to each other by their place in it.

/** The kind of a basic type, or the index of a part. */
type Reference = string | number;

interface WrittenPart {
  kind: string;
  name?: string;
  fields?: [string, Reference][];
  key?: Reference;
  elem?: Reference;
  length?: number;
  encoding?: string;
}

export interface WrittenType {
  is: Reference;
  parts?: WrittenPart[];
  /** What its interfaces held, by registered name. */
  holds?: Record<string, Reference>;
}

const BASIC = new Map(
  [BOOL, INT, UINT, FLOAT, COMPLEX, STRING, BYTES].map((type) => [type.kind as string, type]),
);
const ENCODINGS = ["gob", "binary", "text"];

export function writeType(root: GoType, held: ReadonlyMap<string, GoType>): WrittenType {
  const indexes = new Map<GoType, number>();
  const refer = (type: GoType): Reference => {
    if (BASIC.has(type.kind) || type.kind === "interface") return type.kind;
    return cached(indexes, type, () => indexes.size);
  };
  const is = refer(root);
  const holds = [...held].map(([name, type]) => [name, refer(type)]);
  const parts: WrittenPart[] = [];
  // The loop also reaches the parts that it adds.
  for (const type of indexes.keys()) {
    parts.push({
      kind: type.kind,
      name: type.name,
      fields:
        type.kind === "struct" ? type.fields.map((field) => [field.name, refer(field.type)]) : undefined,
      key: type.kind === "map" ? refer(type.key) : undefined,
      elem: "elem" in type ? refer(type.elem) : undefined,
      length: type.kind === "array" ? type.length : undefined,
      encoding: type.kind === "opaque" ? type.encoding : undefined,
    });
  }
  return {
    is,
    parts: parts.length > 0 ? parts : undefined,
    holds: holds.length > 0 ? Object.fromEntries(holds) : undefined,
  };
}

/** A type from a recording. All the interfaces in it share `held`. */
export interface RecordedType {
  type: GoType;
  held: Map<string, GoType | null>;
}

function shapeOf(part: WrittenPart, follow: (reference: unknown) => GoType): object {
  const { kind, fields, length, encoding = "" } = part;
  if (kind === "slice") return { kind, elem: follow(part.elem) };
  if (kind === "map") return { kind, key: follow(part.key), elem: follow(part.elem) };
  if (kind === "array" && Number.isSafeInteger(length)) return { kind, length, elem: follow(part.elem) };
  if (kind === "opaque" && ENCODINGS.includes(encoding)) return { kind, encoding, namedByWire: true };
  if (kind === "struct" && Array.isArray(fields) && fields.every(Array.isArray))
    return { kind, fields: fields.map(([name, type]) => ({ name: String(name), type: follow(type) })) };
  throw inputError(`a part of the kind ${JSON.stringify(kind)} is unknown or incomplete`);
}

/** Fails with an input error if the type is malformed. */
export function readType({ is, parts = [], holds = {} }: WrittenType): RecordedType {
  if (!Array.isArray(parts) || !parts.every(isRecord) || !isRecord(holds))
    throw inputError("the type is malformed");
  const held = new Map<string, GoType | null>();
  const holder: InterfaceType = { kind: "interface", concrete: held };
  const types = parts.map(
    ({ name }): GoType => (name ? { kind: "unknown", name: String(name) } : { kind: "unknown" }),
  );
  const follow = (reference: unknown): GoType => {
    if (reference === "interface") return holder;
    const type = typeof reference === "number" ? types[reference] : BASIC.get(String(reference));
    if (!type) throw inputError(`the type has no part ${JSON.stringify(reference)}`);
    return type;
  };
  for (const [index, part] of parts.entries()) Object.assign(types[index], shapeOf(part, follow));
  // The wire gives no package, and a listing can name a well-known type only with one.
  for (const type of types)
    if (type.kind === "opaque" && type.name) type.name = wellKnown(type)?.name ?? type.name;
  for (const [name, reference] of Object.entries(holds)) held.set(name, follow(reference));
  return { type: follow(is), held };
}
