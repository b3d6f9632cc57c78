import { type Field, type GoType, withoutPointers } from "../../value/type/types.ts";

const explanations = new WeakMap<GoType, WeakMap<GoType, GoType>>();

/**
 * A type from the wire, with what only its Go declaration can tell: which fields are pointers, which type
 * encodes itself, and what an interface may hold. Where the two disagree, the wire is right.
 */
export function withDeclaration(wire: GoType, declared: GoType | null | undefined): GoType {
  const known = declared && withoutPointers(declared);
  if (known?.kind !== wire.kind) return wire;
  if (wire.kind === "interface") return known;
  if (wire.kind === "opaque")
    return known.kind === "opaque" && known.encoding === wire.encoding ? known : wire;
  if (wire.kind !== "struct" && !("elem" in wire)) return wire;
  const byDeclaration = explanations.get(wire) ?? new WeakMap<GoType, GoType>();
  explanations.set(wire, byDeclaration);
  const made = byDeclaration.get(known);
  if (made) return made;
  const result = { ...wire };
  byDeclaration.set(known, result);
  if (result.kind === "struct" && known.kind === "struct") {
    const explain = (field: Field) => explainField(field, known.fields);
    result.fields = result.fields.map(explain);
    result.layout = result.layout?.map(explain);
  }
  if (result.kind === "map" && known.kind === "map") result.key = withDeclaration(result.key, known.key);
  if ("elem" in result && "elem" in known) result.elem = withDeclaration(result.elem, known.elem);
  return result;
}

function explainField(field: Field, declared: Field[]): Field {
  const known = declared.find(({ name }) => name === field.name)?.type;
  const type = withDeclaration(field.type, known);
  return { ...field, type: known?.kind === "pointer" ? { kind: "pointer", elem: type } : type };
}
