import { cached } from "../../base/maps.ts";
import {
  type EnumConstant,
  type Field,
  type GoType,
  type InterfaceType,
  PREDECLARED,
  partsOf,
} from "../../value/type/types.ts";
import type { MethodInfo } from "../method-info.ts";
import {
  SAVED_MARK,
  SAVED_VERSION,
  type SavedConstant,
  type SavedField,
  type SavedMethod,
  type SavedReference,
  type SavedRegistration,
  type SavedSchema,
  type SavedType,
  type TypeProperty,
} from "./format.ts";

/** How many nameless types may be written one inside another, as in `map[string][]*T`. */
const MAX_IN_PLACE = 4;

type Concrete = NonNullable<InterfaceType["concrete"]>;
type ValueOf<Union, Key extends string> = Union extends { [Each in Key]?: infer Value } ? Value : never;
type AnyType = { [Property in TypeProperty]?: ValueOf<GoType, Property> };

interface SaveOptions {
  /** Leave out what only people read, for a copy that stands beside its own documentation. */
  withoutDocs?: boolean;
}

const byText = (a: string, b: string) => (a < b ? -1 : Number(a > b));

function isPredeclared(type: GoType): boolean {
  const predeclared = PREDECLARED.get(type.name ?? "");
  const own = Object.entries(type).filter(([, value]) => value !== undefined);
  if (!predeclared || own.length !== Object.keys(predeclared).length) return false;
  return own.every(([key, value]) => Reflect.get(predeclared, key) === value);
}

const isAlwaysListed = (type: GoType) =>
  type.name !== undefined || type.kind === "struct" || type.kind === "opaque";

/** A nameless type that contains itself never ends, and so does not fit. */
export function fitsInPlace(type: GoType, levels = MAX_IN_PLACE): boolean {
  if (levels === 0 || isAlwaysListed(type)) return false;
  return partsOf(type).every((part) => isAlwaysListed(part) || fitsInPlace(part, levels - 1));
}

class SchemaWriter {
  readonly #options: SaveOptions;
  readonly #ids = new Map<GoType, string>();
  readonly #takenIds = new Set(PREDECLARED.keys());
  readonly #tables = new Map<Concrete, number>();
  readonly #registered: SavedRegistration[] = [];

  constructor(options: SaveOptions) {
    this.#options = options;
  }

  write(schema: MethodInfo[]): SavedSchema {
    const methods = schema.map((method) => this.#method(method));
    const types: SavedType[] = [];
    // The loop also reaches the types that it adds.
    for (const [type, id] of this.#ids) types.push({ id, ...this.#type(type) });
    types.sort((a, b) => byText(a.id as string, b.id as string));
    return { schema: SAVED_MARK, version: SAVED_VERSION, methods, types, registered: this.#registered };
  }

  #method({ name, source, args, params, reply, doc, calls }: MethodInfo): SavedMethod {
    return {
      name,
      source,
      args: args && this.#refer(args),
      params: params?.map((type) => this.#refer(type)),
      reply: reply && this.#refer(reply),
      doc: this.#doc(doc),
      calls,
    } satisfies Record<keyof MethodInfo, unknown>;
  }

  #refer(type: GoType): SavedReference {
    if (isPredeclared(type)) return type.name as string;
    if (fitsInPlace(type)) return this.#type(type);
    return cached(this.#ids, type, () => this.#freeId(type.name || type.kind));
  }

  #freeId(wanted: string): string {
    let id = wanted;
    for (let number = 2; this.#takenIds.has(id); number++) id = `${wanted}#${number}`;
    this.#takenIds.add(id);
    return id;
  }

  #type(given: GoType): SavedType {
    const type = given as AnyType;
    const fields = (list: Field[] | undefined) => list?.map((field) => this.#field(field));
    return {
      kind: type.kind,
      name: type.name,
      importPath: type.importPath,
      doc: this.#doc(type.doc),
      bits: type.bits,
      length: type.length,
      key: type.key && this.#refer(type.key),
      elem: type.elem && this.#refer(type.elem),
      item: type.item && this.#refer(type.item),
      fields: fields(type.fields),
      declared: fields(type.declared),
      layout: fields(type.layout),
      concrete: type.concrete && this.#table(type.concrete),
      hasMethods: type.hasMethods,
      encoding: type.encoding,
      underlying: type.underlying && this.#refer(type.underlying),
      constants: type.constants?.map((constant) => this.#constant(constant)),
      decodedBy:
        type.decodedBy && Object.fromEntries(Object.entries(type.decodedBy).sort(([a], [b]) => byText(a, b))),
      customEncoding: type.customEncoding,
      namedByWire: type.namedByWire,
      partial: type.partial,
      unsized: type.unsized,
      guessed: type.guessed,
      unasked: type.unasked,
    } satisfies Record<TypeProperty, unknown>;
  }

  #field({ name, type, tag, embedded, aliases, doc }: Field): SavedField {
    const saved = { name, type: this.#refer(type), tag, embedded, aliases, doc: this.#doc(doc) };
    return saved satisfies Record<keyof Field, unknown>;
  }

  #constant({ name, value, doc }: EnumConstant): SavedConstant {
    const saved = typeof value === "bigint" ? { integer: String(value) } : { text: value };
    return { name, ...saved, doc: this.#doc(doc) };
  }

  #table(concrete: Concrete): number {
    const known = this.#tables.get(concrete);
    if (known !== undefined) return known;
    const table = this.#tables.size;
    this.#tables.set(concrete, table);
    for (const [name, type] of [...concrete].sort(([a], [b]) => byText(a, b)))
      this.#registered.push({ table, name, type: type && this.#refer(type) });
    return table;
  }

  #doc(doc: string | undefined): string | undefined {
    return this.#options.withoutDocs ? undefined : doc;
  }
}

/** A schema as plain data. The same schema always gives the same result. */
export function toSaved(schema: MethodInfo[], options: SaveOptions = {}): SavedSchema {
  return new SchemaWriter(options).write(schema);
}

/** The JSON of a saved schema, with a line for each method and type, so that a change shows as few lines. */
export function formatSaved(saved: SavedSchema): string {
  const formatMember = (value: unknown) => {
    if (!Array.isArray(value) || value.length === 0) return JSON.stringify(value);
    return `[\n${value.map((item) => `    ${JSON.stringify(item)}`).join(",\n")}\n  ]`;
  };
  const members = Object.entries(saved).map(([key, value]) => `  "${key}": ${formatMember(value)}`);
  return `{\n${members.join(",\n")}\n}`;
}
