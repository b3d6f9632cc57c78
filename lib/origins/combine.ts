import type { MethodInfo } from "../schema/method-info.ts";
import { declaredFields } from "../value/type/field-keys.ts";
import { type GoType, partsOf, structureOf } from "../value/type/types.ts";

const serviceOf = ({ name }: MethodInfo) => name.slice(0, name.lastIndexOf(".") + 1);

/** The types that these methods use and that some package declares, at any depth. */
function declaredTypes(methods: MethodInfo[]): GoType[] {
  const found = new Set(methods.flatMap(({ args, reply }) => [args ?? [], reply ?? []].flat()));
  for (const type of found) {
    const structure = structureOf(type);
    const parts =
      structure.kind === "struct" ? declaredFields(structure).map((field) => field.type) : partsOf(structure);
    const held = type.kind === "interface" ? (type.concrete?.values() ?? []) : [];
    const item = structure.kind === "bytes" ? structure.item : undefined;
    for (const part of [...parts, ...held, item]) if (part) found.add(part);
  }
  return [...found].filter(({ name, importPath }) => name && importPath);
}

/** Source and an executable spell type arguments differently, and all instances share one declaration. */
const declarationOf = ({ importPath, name = "" }: GoType) => `${importPath} ${name.replace(/\[.*/, "")}`;

/** Copies what only source can show: doc comments, constants and msgp's keys. */
function annotate(type: GoType, from: GoType): void {
  type.doc ??= from.doc;
  // If the kinds differ, the source is out of date, and so are its constants.
  if (structureOf(type).kind === structureOf(from).kind) type.constants ??= from.constants;
  const generated = type.decodedBy?.msgp;
  if (generated) generated.keys ??= from.decodedBy?.msgp?.keys;
  const structure = structureOf(type);
  const written = structureOf(from);
  if (structure.kind !== "struct" || written.kind !== "struct") return;
  const docs = new Map(declaredFields(written).map(({ name, doc }) => [name, doc]));
  for (const field of declaredFields(structure)) field.doc ??= docs.get(field.name);
}

/**
 * Joins two schemas. `first` has the last word on its services and their types, and is given the doc comments and
 * constants of `second`, whose other services are added.
 */
export function combine(first: MethodInfo[], second: MethodInfo[]): MethodInfo[] {
  const declarations = new Map(declaredTypes(second).map((type) => [declarationOf(type), type]));
  for (const type of declaredTypes(first)) {
    const from = declarations.get(declarationOf(type));
    if (from) annotate(type, from);
  }
  const docs = new Map(second.map(({ name, doc }) => [name, doc]));
  const services = new Set(first.map(serviceOf));
  return [
    ...first.map((method) => ({ ...method, doc: method.doc ?? docs.get(method.name) })),
    ...second.filter((method) => !services.has(serviceOf(method))),
  ].sort((a, b) => (a.name < b.name ? -1 : 1));
}
