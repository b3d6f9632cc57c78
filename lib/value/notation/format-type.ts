import { type Field, type GoType, PREDECLARED, partsOf, type StructType } from "../type/types.ts";
import { wellKnown } from "../well-known/table.ts";

const OPAQUE_INTERFACES = {
  gob: "gob.GobEncoder",
  binary: "encoding.BinaryMarshaler",
  text: "encoding.TextMarshaler",
};

type Names = ReadonlyMap<GoType, string>;

function literal(type: GoType, names: Names, open: Set<GoType>): string {
  if (open.has(type)) return "...";
  const inner = (part: GoType) =>
    names.get(part) ?? part.name ?? literal(part, names, new Set(open).add(type));
  switch (type.kind) {
    case "int":
    case "uint":
    case "float":
    case "complex":
      return type.unsized ? type.kind.replace("float", "float64") : `${type.kind}${type.bits}`;
    case "bytes":
      return "[]byte";
    case "pointer":
      return `*${inner(type.elem)}`;
    case "slice":
      return `[]${inner(type.elem)}`;
    case "array":
      return `[${type.length}]${inner(type.elem)}`;
    case "map":
      return `map[${inner(type.key)}]${inner(type.elem)}`;
    case "struct":
      return `struct{${type.fields.map((field) => `${field.name} ${inner(field.type)}`).join("; ")}}`;
    case "interface":
      return type.hasMethods ? "interface{ /* methods */ }" : "any";
    case "opaque":
      return OPAQUE_INTERFACES[type.encoding];
    default:
      return type.kind;
  }
}

/** A type as Go would refer to it: `[]main.Item`, `struct{A int}`. */
export function formatType(type: GoType): string {
  return type.name ?? literal(type, new Map(), new Set());
}

/** A name with what it stands for, where that is short: `main.Grade (uint8)`. */
export function explainType(type: GoType): string {
  const hidden = needsDeclaration(type) && type.kind !== "struct" && type.kind !== "opaque";
  return hidden ? `${type.name} (${literal(type, new Map(), new Set())})` : formatType(type);
}

function needsDeclaration(type: GoType): boolean {
  return (
    type.name !== undefined && type.kind !== "unknown" && !PREDECLARED.has(type.name) && !wellKnown(type)
  );
}

function comment(doc: string | undefined, indent = ""): string[] {
  return doc ? doc.split("\n").map((line) => `${indent}// ${line}`.trimEnd()) : [];
}

function structBody(type: StructType, refer: (type: GoType) => string): string {
  const width = Math.max(0, ...type.fields.map((field) => (field.embedded ? 0 : field.name.length)));
  const line = (field: Field) => {
    const text = field.embedded ? refer(field.type) : `${field.name.padEnd(width)} ${refer(field.type)}`;
    return [...comment(field.doc, "\t"), `\t${text}${field.tag ? ` \`${field.tag}\`` : ""}`];
  };
  const lines = type.fields.flatMap(line);
  if (type.partial)
    lines.push("\t// It may have more fields: a server answers only about names that it is asked for.");
  return lines.length === 0 ? "struct{}" : ["struct {", ...lines, "}"].join("\n");
}

function constantBlock({ constants = [] }: GoType, typeName: string): string[] {
  if (constants.length === 0) return [];
  const width = constants.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  const lines = constants.flatMap(({ name, value, doc }) => [
    ...comment(doc, "\t"),
    `\t${name.padEnd(width)} ${typeName} = ${typeof value === "string" ? JSON.stringify(value) : value}`,
  ]);
  return ["const (", ...lines, ")"];
}

/**
 * Go declarations for the named types that `roots` use, and how to refer to each root. With `constants`, those of
 * each type follow it.
 */
export function declareTypes(
  roots: GoType[],
  { constants = false } = {},
): { declarations: string[]; references: string[] } {
  const names = new Map<GoType, string>();
  const declared: GoType[] = [];
  const namesakes = new Map<string, { shape: string; name: string }[]>();
  const seen = new Set<GoType>();
  const visit = (type: GoType) => {
    if (seen.has(type)) return;
    seen.add(type);
    if (needsDeclaration(type)) {
      // Two packages may use one name; a number keeps their types apart.
      const others = namesakes.get(type.name as string) ?? [];
      const shape = literal(type, new Map(), new Set());
      let match = others.find((other) => other.shape === shape);
      if (!match) {
        match = {
          shape,
          name: others.length === 0 ? (type.name as string) : `${type.name}${others.length + 1}`,
        };
        namesakes.set(type.name as string, [...others, match]);
        declared.push(type);
      }
      names.set(type, match.name);
    }
    if (!wellKnown(type)) partsOf(type).forEach(visit);
    if (type.kind === "interface")
      for (const concrete of type.concrete?.values() ?? []) if (concrete) visit(concrete);
  };
  roots.forEach(visit);
  const refer = (type: GoType) => names.get(type) ?? type.name ?? literal(type, names, new Set());
  const declare = (type: GoType) => {
    const body = type.kind === "struct" ? structBody(type, refer) : literal(type, names, new Set());
    const remark = "unsized" in type && type.unsized ? " // of a size that was not probed" : "";
    const values = constants ? constantBlock(type, refer(type)) : [];
    return [...comment(type.doc), `type ${names.get(type)} ${body}${remark}`, ...values].join("\n");
  };
  return { declarations: declared.map(declare), references: roots.map(refer) };
}
