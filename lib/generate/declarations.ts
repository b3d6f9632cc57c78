import { fitsInPlace } from "../schema/saved/to-saved.ts";
import { narrow } from "../value/data/wrappers.ts";
import {
  type EnumConstant,
  type GoType,
  type MapType,
  PREDECLARED,
  type StructType,
  structureOf,
} from "../value/type/types.ts";
import { bareName, wellKnown } from "../value/well-known/table.ts";
import { type Form, variesByProtocol } from "./runtime/forms.ts";
import { containerOf } from "./runtime/read-value.ts";
import type { TypeSurvey } from "./survey.ts";
import { docComment, indented, propertyKey, quote } from "./text.ts";
import { nameTypes } from "./type-names.ts";

/** The members of a union. */
type Union = string[];

const FORM_TYPES: Record<Exclude<Form, "structure">, Union> = {
  time: ["rpc.Time"],
  bigint: ["bigint"],
  text: ["string"],
  bigFloat: ["string", "rpc.Opaque"],
  ownText: ["string", "null"],
  ownBytes: ["rpc.Opaque", "null"],
  unknown: ["unknown"],
};

const NO_FIELDS = "{ [field: string]: never }";
/** Any string, in a way that keeps an editor offering the constants beside it. */
const OTHER_STRINGS = "(string & {})";
const LINE_WIDTH = 100;

function simplified(union: Union): Union {
  if (union.includes("unknown")) return ["unknown"];
  const members = [...new Set(union)];
  return [...members.filter((each) => each !== "null"), ...members.filter((each) => each === "null")];
}

function literalOf({ value }: EnumConstant): string {
  if (typeof value === "string") return quote(value);
  return typeof narrow(value) === "bigint" ? `${value}n` : `${value}`;
}

function constantLines(name: string, constants: EnumConstant[]): string[] {
  const byName = new Map(constants.map((constant) => [constant.name, constant]));
  const lines = [...byName.values()].flatMap((constant) => {
    // Written plainly, this key would set the object's prototype.
    const key = constant.name === "__proto__" ? '["__proto__"]' : propertyKey(constant.name);
    return [...docComment(constant.doc), `${key}: ${literalOf(constant)},`];
  });
  return [`export const ${name} = {`, ...indented(lines), "} as const;"];
}

function aliasLines(name: string, union: Union): string[] {
  const line = `export type ${name} = ${union.join(" | ")};`;
  if (line.length <= LINE_WIDTH || union.length === 1 || line.includes("\n")) return [line];
  return [`export type ${name} =`, `${indented(union.map((member) => `| ${member}`)).join("\n")};`];
}

/** Writes the TypeScript types of the Go types that a survey has found. */
export class TypeDeclarations {
  readonly #survey: TypeSurvey;
  readonly #allowsBigints: boolean;
  readonly #names: Map<GoType, string>;

  constructor(survey: TypeSurvey, allowsBigints: boolean) {
    this.#survey = survey;
    this.#allowsBigints = allowsBigints;
    const declared = [...survey.usages].filter(([type]) => this.#needsName(type));
    this.#names = nameTypes(new Map(declared.map(([type, { place }]) => [type, place])));
  }

  /** How to write the type where it is used. */
  refer(type: GoType): string {
    return this.#unionFor(type).join(" | ");
  }

  /** One block of text for each type that has a name, in the order of those names. */
  all(): string[] {
    const sorted = [...this.#names].sort(([, a], [, b]) => (a < b ? -1 : 1));
    return sorted.map(([type, name]) => this.#declare(type, name).join("\n"));
  }

  #needsName(type: GoType): boolean {
    const row = wellKnown(type)?.name;
    if (row === "time.Time" || row === "big.Int") return false;
    if (type.name) return PREDECLARED.get(type.name)?.kind !== type.kind;
    if (type.kind === "struct") return type.fields.length > 0 || type.partial === true;
    return type.kind !== "opaque" && !fitsInPlace(type);
  }

  #unionFor(type: GoType): Union {
    const first = this.#survey.canonical(type);
    const name = this.#names.get(first);
    return name ? [name] : this.#spelledOut(first);
  }

  #spelledOut(type: GoType): Union {
    const forms = this.#survey.formsOf(type);
    const structure = forms.has("structure") ? this.#structure(structureOf(type), type.constants) : [];
    const others = Object.entries(FORM_TYPES).filter(([form]) => forms.has(form as Form));
    return simplified([...structure, ...others.flatMap(([, union]) => union)]);
  }

  #structure(type: GoType, constants: EnumConstant[] = []): Union {
    switch (type.kind) {
      case "bool":
        return ["boolean"];
      case "int":
      case "uint":
        return type.bits === 64 && this.#allowsBigints ? ["number", "bigint"] : ["number"];
      case "float":
        return ["number"];
      case "complex":
        return ["rpc.Complex"];
      case "string":
        return constants.length > 0 ? [...constants.map(literalOf), OTHER_STRINGS] : ["string"];
      case "bytes":
        return ["Uint8Array"];
      case "pointer":
        return simplified([...this.#unionFor(type.elem), "null"]);
      case "slice":
      case "array":
        return [this.#list(type.elem)];
      case "map":
        return [this.#map(type)];
      case "struct":
        return [this.#struct(type)];
      default:
        return ["unknown"];
    }
  }

  #list(elem: GoType): string {
    const union = this.#unionFor(elem);
    return union.length > 1 ? `(${union.join(" | ")})[]` : `${union[0]}[]`;
  }

  #map(type: MapType): string {
    const container = containerOf(type);
    const item = this.refer(type.elem);
    if (container === "object") return `{ [key: string]: ${item} }`;
    const key = this.refer(type.key);
    return container === "Map" ? `Map<${key}, ${item}>` : `[${key}, ${item}][]`;
  }

  #struct({ fields, partial }: StructType): string {
    const byName = new Map(fields.map((field) => [field.name, field]));
    const lines = [...byName.values()].flatMap(({ name, type, doc }) => [
      ...docComment(doc),
      `${propertyKey(name)}: ${this.refer(type)};`,
    ]);
    if (partial) lines.push("[field: string]: unknown;");
    return lines.length === 0 ? NO_FIELDS : ["{", ...indented(lines), "}"].join("\n");
  }

  #declare(type: GoType, name: string): string[] {
    const union = this.#spelledOut(type);
    const hasStructure = this.#survey.formsOf(type).has("structure");
    const isInterface =
      structureOf(type).kind === "struct" && union.length === 1 && union[0].startsWith("{\n");
    const isRenamed = type.name !== undefined && bareName(type.name) !== name;
    const doc = wellKnown(type) ? undefined : type.doc;
    return [
      ...docComment(doc, isRenamed && `In Go: ${fullNameOf(type)}`, this.#remarkOn(type)),
      ...(isInterface ? [`export interface ${name} ${union[0]}`] : aliasLines(name, union)),
      ...(hasStructure && type.constants?.length ? constantLines(name, type.constants) : []),
    ];
  }

  /** What the TypeScript type alone does not say. */
  #remarkOn(type: GoType): string | undefined {
    const row = wellKnown(type);
    const forms = this.#survey.formsOf(type);
    if (row?.name === "time.Duration") return "Go's time.Duration, in nanoseconds.";
    if (row && !variesByProtocol(type)) return `Go's ${row.name}.`;
    if (type.kind === "unknown") return "Only the name of this type is known.";
    if (type.kind === "interface") return "An interface. On gob, it holds a struct as an rpc.Tagged.";
    if (type.kind === "struct" && type.partial) return "It may have more fields than these.";
    if (!variesByProtocol(type) || (forms.size === 1 && forms.has("structure"))) return undefined;
    return forms.size > 1
      ? "It encodes itself on some protocols. With --protocol, rpc gen ts declares it for one."
      : "It encodes itself.";
  }
}

function fullNameOf({ name = "", importPath }: GoType): string {
  return importPath ? name.replace(/^[^.[]*/, () => importPath) : name;
}
