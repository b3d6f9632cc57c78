import { declaredFields } from "../value/type/field-keys.ts";
import { type GoType, partsOf, structureOf } from "../value/type/types.ts";

// A recording, a listing or two files may each have an object of their own for one Go type.

/** All that tells a type from another, apart from the types that it is made of. */
function outlineOf(type: GoType): string {
  const structure = structureOf(type);
  const fields = structure.kind === "struct" ? declaredFields(structure) : [];
  return JSON.stringify([
    type.kind,
    type.name,
    type.importPath,
    "bits" in structure && structure.bits,
    "length" in structure && structure.length,
    structure.kind === "bytes" && structure.item?.name,
    type.kind === "opaque" && type.encoding,
    type.kind === "struct" && type.partial,
    fields.map(({ name, tag }) => [name, tag]),
  ]);
}

/** Types may contain themselves, so a pair that is being compared counts as alike until a difference shows. */
function areIdentical(first: GoType, second: GoType): boolean {
  const partners = new Map<GoType, Set<GoType>>();
  const pairs = [[first, second]];
  for (const [a, b] of pairs) {
    if (a === b || partners.get(a)?.has(b)) continue;
    if (outlineOf(a) !== outlineOf(b)) return false;
    partners.set(a, (partners.get(a) ?? new Set()).add(b));
    const theirs = partsOf(structureOf(b));
    pairs.push(...partsOf(structureOf(a)).map((part, index) => [part, theirs[index] ?? b]));
  }
  return true;
}

/** Returns a function that maps each type to the first identical type that it was given. */
export function typeDeduplicator(): (type: GoType) => GoType {
  const byOutline = new Map<string, GoType[]>();
  const firsts = new Map<GoType, GoType>();
  return (type) => {
    if (!firsts.has(type)) {
      const outline = outlineOf(type);
      const others = byOutline.get(outline) ?? [];
      const identical = others.find((other) => areIdentical(other, type));
      if (!identical) byOutline.set(outline, [...others, type]);
      firsts.set(type, identical ?? type);
    }
    return firsts.get(type) as GoType;
  };
}
