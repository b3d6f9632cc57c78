import { amend } from "../../lib/base/error.ts";
import {
  type Description,
  declareTypes,
  didYouMean,
  type GoType,
  type MethodInfo,
  RpcError,
} from "../../lib/mod.ts";
import { templateOf } from "../../lib/schema/template.ts";
import { partsOf, structureOf } from "../../lib/value/type/types.ts";
import { usageError } from "./exit-code.ts";
import {
  argumentTemplate,
  colourGo,
  constantsIn,
  descriptionFields,
  formatMethods,
  methodsCalled,
  serviceNameOf,
  structFields,
  typesOf,
} from "./methods.ts";
import type { Paint } from "./style.ts";

/** What `describe` was asked about. Two packages may each have a method or a type of one name. */
export type SchemaSymbol =
  | { kind: "method"; description: Description }
  | { kind: "methods"; name: string; methods: MethodInfo[] }
  | { kind: "types"; name: string; types: GoType[] };

/** The named types that the methods use at any depth. */
function namedTypesOf(methods: MethodInfo[]): GoType[] {
  const all = new Set(methods.flatMap(typesOf));
  for (const type of all) {
    const registered = type.kind === "interface" ? [...(type.concrete?.values() ?? [])] : [];
    for (const part of [...partsOf(structureOf(type)), ...registered]) if (part) all.add(part);
  }
  // A recording names its structs without a package.
  const isDeclared = ({ name, kind }: GoType) => name && (kind === "struct" || /^\w+\./.test(name));
  return [...all].filter((type) => isDeclared(type) && type.kind !== "unknown");
}

/** A type's name with its import path, with its package, and alone. */
function namesOf({ name = "", importPath }: GoType): string[] {
  const bareName = name.replace(/^\w+\./, "");
  return [importPath ? `${importPath}.${bareName}` : name, name, bareName];
}

const withoutTypeArguments = (name: string) => name.split("[")[0];

/** The name of a generic type stands for all its instances. */
function typesCalled(name: string, methods: MethodInfo[]): GoType[] {
  const isName = (each: string) => each === name || withoutTypeArguments(each) === name;
  const called = namedTypesOf(methods).filter((type) => namesOf(type).some(isName));
  return [...new Map(called.map((type) => [namesOf(type)[0], type])).values()];
}

/** Go's own refusal of a name that is meant as a service or a type says only that it is ill-formed. */
function hintOnSymbol(name: string, methods: MethodInfo[]): string {
  const types = namedTypesOf(methods).flatMap(namesOf).map(withoutTypeArguments);
  const method = methods.find((each) => each.name.endsWith(`.${name}`));
  const names = [...methods.map((each) => each.name), ...methods.map(serviceNameOf), ...types];
  return didYouMean(method?.name ?? name, names) ?? `no method, service or type is called ${name}`;
}

/** Finds the service called `name`, or else the type, in a list of methods. */
export function symbolIn(methods: MethodInfo[], name: string): SchemaSymbol | undefined {
  const chosen = methodsCalled(name, methods);
  if (chosen.length > 0) return { kind: "methods", name, methods: chosen };
  const types = typesCalled(name, methods);
  return types.length > 0 ? { kind: "types", name, types } : undefined;
}

interface Sources {
  describe(): Promise<Description>;
  /** Lists every method with its types. */
  list(): Promise<MethodInfo[] | undefined>;
}

/** A method comes first. If `name` is nothing else either, the error is the one about the method. */
export async function findSymbol(name: string, fields: string[], sources: Sources): Promise<SchemaSymbol> {
  try {
    return { kind: "method", description: await sources.describe() };
  } catch (error) {
    const isUnknownName = error instanceof RpcError && (error.code === "remote" || error.code === "input");
    if (!isUnknownName) throw error;
    const methods = await sources.list().catch(() => undefined);
    if (!methods) throw error;
    const symbol = symbolIn(methods, name);
    if (!symbol)
      throw error.hint || name.includes(".") ? error : amend(error, { hint: hintOnSymbol(name, methods) });
    if (fields.length > 0) throw usageError(`unexpected ${fields[0]}`, "only a method takes FIELDs");
    return symbol;
  }
}

export function formatSymbol(symbol: SchemaSymbol, paint: Paint): string {
  if (symbol.kind === "method") return formatMethods([symbol.description], paint);
  if (symbol.kind === "methods") return formatMethods(symbol.methods, paint);
  const { declarations } = declareTypes(symbol.types, { constants: true });
  return colourGo(declarations.join("\n\n") || `// ${symbol.types[0].name} is a well-known type.`, paint);
}

export function symbolTemplate(symbol: SchemaSymbol): unknown {
  if (symbol.kind === "method") return argumentTemplate(symbol.description);
  if (symbol.kind === "types" && symbol.types.length === 1) return templateOf(symbol.types[0]);
  const choices =
    symbol.kind === "types"
      ? symbol.types.map(({ importPath, name }) => (importPath ? name?.replace(/^\w+/, importPath) : name))
      : symbol.methods.map(({ name }) => name);
  throw usageError("--template takes one method or type", `${symbol.name} stands for ${choices.join(", ")}`);
}

export function symbolFields(symbol: SchemaSymbol): unknown {
  if (symbol.kind === "method") return descriptionFields(symbol.description);
  const { name } = symbol;
  if (symbol.kind === "methods")
    return { name, methods: symbol.methods.map((method) => descriptionFields({ ...method, missing: [] })) };
  const types = symbol.types.map((type) => ({
    name: type.name,
    importPath: type.importPath,
    doc: type.doc,
    fields: structFields(type),
    declarations: declareTypes([type]).declarations,
    constants: constantsIn([type]),
    template: templateOf(type),
  }));
  return { name, types };
}
