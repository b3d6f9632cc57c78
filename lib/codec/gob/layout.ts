import { cached } from "../../base/maps.ts";
import {
  copyType,
  type Field,
  type GoType,
  outerStructs,
  type StructType,
  typesWithin,
} from "../../value/type/types.ts";
import { sentFields, signature } from "./sent-types.ts";
import { GUARD_PREFIX } from "./wire.ts";

// Within one struct, Go compiles one decoder for each Go type, and uses it for every later field of that type
// whatever the wire says. Two fields that are laid out differently, but turn out to be of one type, would
// therefore swap or lose values with no error. The types made here leave no room for that.

/** Each struct gets the fields of all the others, so the cost grows with the square of this. */
const MAX_LENDERS = 16;
const GUARD_BASE = 16;

const layouts = new WeakMap<GoType, GoType>();

const shapeOf = (type: GoType) => signature(type, false);

/** `type` as it can safely be sent, with `layout` set on the structs that need it. */
export function withSafeLayout(type: GoType): GoType {
  return cached(layouts, type, () => (doubtfulGroups(type).length > 0 ? layOut(copyType(type)) : type));
}

/** The structs that Go compiles together, that may be one Go type, and that differ on the wire. */
function doubtfulGroups(root: GoType): StructType[][] {
  const holders = [...typesWithin(root)].filter((type) => type.kind === "struct");
  const neighbours = holders.map((holder) => sentFields(holder).flatMap((field) => outerStructs(field.type)));
  return [outerStructs(root), ...neighbours]
    .flatMap((group) => (group.length > 1 ? possibleTwins([...new Set(group)]) : []))
    .filter((group) => group.length > 1 && new Set(group.map(shapeOf)).size > 1);
}

/** Only names that came from Go tell types apart: those in a stated type are the user's own. */
function possibleTwins(structs: StructType[]): StructType[][] {
  const hasGoName = (type: StructType) =>
    type.name !== undefined && (type.partial || type.importPath !== undefined);
  if (!structs.every(hasGoName)) return [structs];
  const byName = new Map<string, StructType[]>();
  for (const struct of structs) {
    const name = `${struct.importPath} ${struct.name}`;
    byName.set(name, [...(byName.get(name) ?? []), struct]);
  }
  return [...byName.values()];
}

function layOut(root: GoType): GoType {
  const lender = new Lender();
  for (const group of doubtfulGroups(root)) lender.lendWithin(group);
  const guards = guardsFor(root);
  const structs = [...typesWithin(root)].filter((type) => type.kind === "struct");
  const layouts = structs.map((struct) => [...(guards.get(shapeOf(struct)) ?? []), ...sentFields(struct)]);
  for (const [index, struct] of structs.entries()) {
    struct.layout = layouts[index];
    struct.fields = lender.ownFields.get(struct) ?? struct.fields;
  }
  return root;
}

/**
 * Fields to put first in the structs that still differ, by shape. Go skips them, as it has none of their names,
 * but checks the length of each array as it does. Those lengths spell a number that each shape has to itself, so
 * a struct that is read by another's decoder makes Go refuse the whole value.
 */
function guardsFor(root: GoType): Map<string, Field[]> {
  const shapes = [...new Set(doubtfulGroups(root).flat().map(shapeOf))];
  const width = (shapes.length - 1).toString(GUARD_BASE).length;
  const guard = (digit: string, place: number): Field => ({
    name: GUARD_PREFIX + place,
    type: { kind: "array", length: Number.parseInt(digit, GUARD_BASE), elem: { kind: "bool" } },
  });
  return new Map(
    shapes.map((shape, number) => [shape, [...number.toString(GUARD_BASE).padStart(width, "0")].map(guard)]),
  );
}

/** Gives structs that look like one type each other's fields, so that they are one type on the wire. */
class Lender {
  /** What each struct had before. */
  readonly ownFields = new Map<StructType, Field[]>();
  readonly #families = new Map<StructType, StructType[]>();

  lendWithin(group: StructType[]): void {
    if (new Set(group.map(shapeOf)).size > MAX_LENDERS) return;
    const founders: StructType[] = [];
    for (const struct of group) {
      const kin = founders.find((founder) => agree(founder, struct, new Set()));
      if (kin) this.#join(kin, struct);
      else founders.push(struct);
    }
  }

  #familyOf(struct: StructType): StructType[] {
    return this.#families.get(struct) ?? [struct];
  }

  #join(a: StructType, b: StructType): void {
    if (this.#familyOf(a).includes(b)) return;
    const [aFields, bFields] = [sentFields(a), sentFields(b)];
    const names = new Set([...aFields, ...bFields].map(({ name }) => name));
    const family = [...this.#familyOf(a), ...this.#familyOf(b)];
    for (const member of family) {
      if (!this.ownFields.has(member)) this.ownFields.set(member, member.fields);
      this.#families.set(member, family);
      const offered = new Map(
        [...bFields, ...aFields, ...sentFields(member)].map((field) => [field.name, field]),
      );
      member.fields = [...names].map((name) => offered.get(name) as Field);
    }
    for (const field of aFields) {
      const twin = bFields.find(({ name }) => name === field.name);
      const twins = twin ? outerStructs(twin.type) : [];
      for (const [index, inner] of outerStructs(field.type).entries())
        if (twins[index]) this.#join(inner, twins[index]);
    }
  }
}

/** Whether two types could be parts of one. The server has already said which of the probed structs are. */
function agree(a: GoType, b: GoType, open: Set<GoType>): boolean {
  if (a.kind === "pointer") return agree(a.elem, b, open);
  if (b.kind === "pointer") return agree(a, b.elem, open);
  if (a === b || open.has(a)) return true;
  const inner = (first: GoType, second: GoType) => agree(first, second, new Set(open).add(a));
  if (a.kind === "struct" && b.kind === "struct") {
    if (a.partial || b.partial || a.name !== b.name || a.importPath !== b.importPath) return false;
    const others = new Map(sentFields(b).map(({ name, type }) => [name, type]));
    return sentFields(a).every(({ name, type }) => inner(type, others.get(name) ?? type));
  }
  if (a.kind === "map" && b.kind === "map") return inner(a.key, b.key) && inner(a.elem, b.elem);
  if (a.kind === "array" && b.kind === "array") return a.length === b.length && inner(a.elem, b.elem);
  if (a.kind === "slice" && b.kind === "slice") return inner(a.elem, b.elem);
  return shapeOf(a) === shapeOf(b);
}
