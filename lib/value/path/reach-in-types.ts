import { lastOf } from "../type/field-keys.ts";
import { type GoType, partsOf, structureOf, withoutPointers } from "../type/types.ts";
import { fieldsLike } from "./field-names.ts";
import type { PartType } from "./part.ts";
import type { NamedPath, Section } from "./path-set.ts";
import { rootSteps } from "./select.ts";
import { EACH, type Step } from "./syntax.ts";

/** Whether a path leads to a declared field, could only meet a key that no type declares, or can meet nothing. */
export type Reach = "field" | "undeclared" | "nothing";

export function bestOf(reaches: Reach[]): Reach {
  return (["field", "undeclared"] as const).find((each) => reaches.includes(each)) ?? "nothing";
}

const shapeOf = (type: GoType) => structureOf(withoutPointers(type));

/** An interface, a type that is not known, or one that writes itself as it likes. */
function isOpen(declared: GoType): boolean {
  const { kind, name, decodedBy, customEncoding } = withoutPointers(declared);
  if (kind === "bytes") return /\.(RawMessage|Value)$/.test(name ?? "");
  const hasOwnForm = kind === "struct" && (customEncoding || decodedBy?.json);
  return kind === "interface" || kind === "unknown" || Boolean(hasOwnForm);
}

function reachFrom(declared: GoType, steps: Step[], seen = new Set<GoType>()): Reach {
  const [step, ...rest] = steps;
  if (step === undefined) return "field";
  const type = shapeOf(declared);
  const below = (inner: GoType) => reachFrom(inner, rest);
  const reaches: Reach[] = [isOpen(declared) ? "undeclared" : "nothing"];
  if (type.kind === "struct") {
    const fields = step === EACH ? type.fields : fieldsLike(type, String(step)).map(lastOf);
    reaches.push(...fields.map((field) => below(field.type)));
  } else if (type.kind === "map") {
    const reach = below(type.elem);
    const isNumbered = type.key.kind === "int" || type.key.kind === "uint";
    const fitsKey = !isNumbered || /^-?\d+$/.test(String(step));
    if (step === EACH) reaches.push(reach);
    else if (fitsKey && reach !== "nothing") reaches.push("undeclared");
  } else if ("elem" in type && typeof step !== "string") reaches.push(below(type.elem));
  else if ("elem" in type && !seen.has(type)) reaches.push(reachFrom(type.elem, steps, seen.add(type)));
  return bestOf(reaches);
}

function typesInside(root: GoType): GoType[] {
  const found = new Set([root]);
  for (const type of found) {
    const shape = shapeOf(type);
    const held = shape.kind === "interface" ? [...(shape.concrete?.values() ?? [])] : [];
    for (const inner of [...partsOf(shape), ...held]) if (inner) found.add(inner);
  }
  return [...found];
}

/** What a greedy path can meet in one section of a call. */
export function reachOf(path: NamedPath, root: PartType, section: Section): Reach {
  if (!root) return "undeclared";
  const steps = path.steps.slice(rootSteps(path.steps));
  const roots = Array.isArray(root) ? root.map((elem): GoType => ({ kind: "slice", elem })) : [root];
  const starts = path.floats ? roots.flatMap(typesInside) : roots;
  const fromSection = path.section === section ? roots.map((type) => reachFrom(type, steps.slice(1))) : [];
  return bestOf([...fromSection, ...starts.map((type) => reachFrom(type, steps))]);
}
