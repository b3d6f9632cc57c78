declare const described: unique symbol;

/** The kinds of method that a type may decode itself with. The last four belong to MessagePack and CBOR libraries. */
export type Encoding = "gob" | "binary" | "text" | "json" | "msgpack" | "msgp" | "codec" | "cbor";

export interface DecodingMethod {
  /** The type that declares it, with its import path: `math/big.Int`. */
  owner: string;
  /** It is promoted from an embedded pointer, so a decoder would call it on nil. */
  onNil?: boolean;
  /** For a generated method, the keys that it looks for. */
  keys?: string[];
}

/** A constant that is declared with a named integer or string type. */
export interface EnumConstant {
  name: string;
  value: bigint | string;
  doc?: string;
}

interface Common {
  /** As Go spells it: `int32`, `main.Args`. Absent for literal types such as `[]int`. */
  name?: string;
  /** Of its package, where that is known. */
  importPath?: string;
  doc?: string;
  /** Its constants, in the order of the source. */
  constants?: EnumConstant[];
  /** The methods that it decodes itself with, where those are known. */
  decodedBy?: Partial<Record<Encoding, DecodingMethod>>;
  /** The type has its own JSON, text or msgpack methods. Without `decodedBy`, only gob follows its structure. */
  customEncoding?: boolean;
}

export interface Field {
  name: string;
  type: GoType;
  /** The raw struct tag, such as `json:"id,omitempty"`. */
  tag?: string;
  doc?: string;
  embedded?: boolean;
  /** Other spellings that are known to mean this field. */
  aliases?: string[];
}

export interface StructType extends Common {
  kind: "struct";
  /** The fields that gob can name. Those of an unexported embedded struct stand here in its place. */
  fields: Field[];
  /** The fields as Go declares them, if it embeds an unexported type. */
  declared?: Field[];
  /** The fields in their places on a gob stream, if others that carry nothing stand among them. */
  layout?: Field[];
  /** Learnt by probing: the real struct may have more fields than these. */
  partial?: boolean;
}

export interface InterfaceType extends Common {
  kind: "interface";
  /** Concrete types by their registered name; `null` marks a name that the server lacks. */
  concrete?: Map<string, GoType | null>;
  /** It has methods, so no basic value, list or map can be put in it. */
  hasMethods?: boolean;
  /** Learnt by probing: a name missing from `concrete` has not been asked about yet. */
  partial?: boolean;
}

export interface NumberType extends Common {
  kind: "int" | "uint" | "float" | "complex";
  bits: number;
  /** Learnt by probing: `bits` is only what has been assumed so far. */
  unsized?: boolean;
}

export interface OpaqueType extends Common {
  kind: "opaque";
  encoding: "gob" | "binary" | "text";
  /** Its structure, for the decoders that do not use its methods. */
  underlying?: GoType;
  /** It was read from a gob stream, which gives no package and sometimes no name. */
  namedByWire?: boolean;
}

export type ListType = Common &
  ({ kind: "slice"; elem: GoType } | { kind: "array"; elem: GoType; length: number });
export type MapType = Common & { kind: "map"; key: GoType; elem: GoType };

/** A Go type. `T` is the TypeScript type of its values. Recursive types are cyclic objects. */
export type GoType<T = unknown> = { readonly [described]?: T } & (
  | (Common & { kind: "bool" | "string" })
  /** If `guessed`, probing found bytes behind a name, which may have a text form of its own. */
  /** Go sends a slice of any `uint8` type as bytes. `item` is that type if it has a name, and so perhaps constants. */
  | (Common & { kind: "bytes"; guessed?: boolean; item?: NumberType })
  | (Common & { kind: "pointer"; elem: GoType })
  /** Only the name is known. If `unasked`, probing may yet find out more. */
  | (Common & { kind: "unknown"; unasked?: boolean })
  | NumberType
  | ListType
  | MapType
  | StructType
  | InterfaceType
  | OpaqueType
);

export const BOOL: GoType = { kind: "bool", name: "bool" };
export const STRING: GoType = { kind: "string", name: "string" };
export const BYTES: GoType = { kind: "bytes" };
export const INT: GoType = { kind: "int", bits: 64, name: "int" };
export const UINT: GoType = { kind: "uint", bits: 64, name: "uint" };
export const FLOAT: GoType = { kind: "float", bits: 64, name: "float64" };
export const COMPLEX: GoType = { kind: "complex", bits: 128, name: "complex128" };
export const ANY: InterfaceType = { kind: "interface" };
export const EMPTY_STRUCT: StructType = { kind: "struct", fields: [] };

function sized(kind: NumberType["kind"], sizes: number[]): [string, GoType][] {
  return sizes.map((bits) => [`${kind}${bits}`, { kind, bits, name: `${kind}${bits}` }]);
}

/** Go's predeclared types, by name. */
export const PREDECLARED: ReadonlyMap<string, GoType> = new Map<string, GoType>([
  ...sized("int", [8, 16, 32, 64]),
  ...sized("uint", [8, 16, 32, 64]),
  ...sized("float", [32]),
  ...sized("complex", [64]),
  ["bool", BOOL],
  ["string", STRING],
  ["int", INT],
  ["uint", UINT],
  ["float64", FLOAT],
  ["complex128", COMPLEX],
  ["uintptr", { kind: "uint", bits: 64, name: "uintptr" }],
  ["byte", { kind: "uint", bits: 8, name: "byte" }],
  ["rune", { kind: "int", bits: 32, name: "rune" }],
  ["any", ANY],
  ["error", { kind: "interface", name: "error" }],
]);

/** Go sends every slice of 8-bit unsigned elements as `[]byte`. */
export function sliceOf(elem: GoType): GoType {
  if (elem.kind !== "uint" || elem.bits !== 8) return { kind: "slice", elem };
  return elem.name?.includes(".") ? { kind: "bytes", item: elem } : BYTES;
}

export function withoutPointers(type: GoType): GoType {
  let base = type;
  while (base.kind === "pointer") base = base.elem;
  return base;
}

/** What a type is made of, even if it encodes itself. */
export function structureOf(type: GoType): GoType {
  return (type.kind === "opaque" && type.underlying) || type;
}

export function isExportedName(name: string): boolean {
  return /^[A-Z]\w*$/.test(name) || (/\P{ASCII}/u.test(name) && /^\p{Lu}[\p{L}\p{Nd}_]*$/u.test(name));
}

/** The types that `type` is directly made of. */
export function partsOf(type: GoType): GoType[] {
  if (type.kind === "struct") return type.fields.map((field) => field.type);
  if (type.kind === "map") return [type.key, type.elem];
  return "elem" in type ? [type.elem] : [];
}

/** Copies a type graph, cycles included. Where `replace` returns a type, that one stands in as it is. */
export function copyType(root: GoType, replace?: (type: GoType) => GoType | undefined): GoType {
  const copies = new Map<GoType, GoType>();
  const tables = new Map<object, Map<string, GoType | null>>();
  const copyTable = (table: Map<string, GoType | null>) => {
    let result = tables.get(table);
    if (!result) {
      result = new Map();
      tables.set(table, result);
      for (const [name, type] of table) result.set(name, type && copy(type));
    }
    return result;
  };
  const copyField = (field: Field): Field => ({ ...field, type: copy(field.type) });
  const copy = (type: GoType): GoType => {
    const known = copies.get(type) ?? replace?.(type);
    const result = known ?? { ...type };
    copies.set(type, result);
    if (known) return known;
    if (result.kind === "struct") {
      result.fields = result.fields.map(copyField);
      if (result.declared) result.declared = result.declared.map(copyField);
      if (result.layout) result.layout = undefined;
    }
    if (result.kind === "interface" && result.concrete) result.concrete = copyTable(result.concrete);
    if (result.kind === "map") result.key = copy(result.key);
    if ("elem" in result) result.elem = copy(result.elem);
    return result;
  };
  return copy(root);
}

/** `root` and every type that it is made of, at any depth. */
export function typesWithin(root: GoType): Set<GoType> {
  const found = new Set([root]);
  for (const type of found) for (const part of partsOf(type)) found.add(part);
  return found;
}

/** `root` and its parts, without going into structs. */
export function outerTypes(root: GoType): Set<GoType> {
  const found = new Set([root]);
  for (const type of found) if (type.kind !== "struct") for (const part of partsOf(type)) found.add(part);
  return found;
}

export function outerStructs(root: GoType): StructType[] {
  return [...outerTypes(root)].filter((type) => type.kind === "struct");
}

export function isByteArray(type: GoType): boolean {
  return type.kind === "array" && type.elem.kind === "uint" && type.elem.bits === 8;
}
