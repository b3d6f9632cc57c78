import { fromWire } from "../../../lib/dialect/from-wire.ts";
import { declareTypes, didYouMean, type GoType } from "../../../lib/mod.ts";
import { readStoredTypes, type StoredTypes } from "../../../lib/origins/stored-types.ts";
import { outerStructs, type StructType, withoutPointers } from "../../../lib/value/type/types.ts";
import { usageError } from "../../output/exit-code.ts";
import { noteOnce } from "../../output/messages.ts";
import type { TakeValue } from "./sinks.ts";

/** A type's name as gob sends it: without its package. Type arguments are spelt in too many ways to compare. */
const shortName = (name = "") => name.replace(/\[.*/, "").replace(/^.*\./, "");

function isCalled(type: GoType, stated: string): boolean {
  const short = shortName(type.name);
  return [type.name, short, `${type.importPath}.${short}`].includes(stated);
}

/** Whether a value of type `wire` may have been written from `declared`, perhaps before that gained fields. */
function isCompatible(wire: GoType, given: GoType, open = new Set<GoType>()): boolean {
  const declared = withoutPointers(given);
  if (declared.kind === "unknown" || open.has(wire)) return true;
  if (declared.kind !== wire.kind) return false;
  if (wire.kind === "struct" && declared.kind === "struct")
    return wire.fields.every(({ name }) => declared.fields.some((field) => field.name === name));
  return "elem" in wire && "elem" in declared ? isCompatible(wire.elem, declared.elem, open.add(wire)) : true;
}

/** Drops duplicates, since a type may have been reached in several ways. */
function distinctTypes(types: GoType[]): GoType[] {
  const textOf = (type: GoType) => `${type.importPath} ${declareTypes([type]).declarations.join()}`;
  return types.length < 2 ? types : [...new Map(types.map((type) => [textOf(type), type])).values()];
}

/** Finds the declarations of the types that a stream defines. */
class DeclarationFinder {
  readonly #origins: StoredTypes[];
  readonly #stated: string | undefined;
  readonly #any: GoType;
  readonly #found = new WeakMap<GoType, GoType>();

  constructor(origins: StoredTypes[], stated: string | undefined) {
    this.#origins = origins;
    this.#stated = stated;
    const concrete = new Map(origins.toReversed().flatMap(({ registered }) => [...registered]));
    this.#any = { kind: "interface", concrete };
  }

  /** `wire`, with each part that is declared in its declared form. */
  of(wire: GoType): GoType {
    const known = this.#found.get(wire);
    if (known) return known;
    // Stands in for a list or a map that holds itself.
    this.#found.set(wire, wire);
    const declared = this.#find(wire);
    this.#found.set(wire, declared);
    return declared;
  }

  #find(wire: GoType): GoType {
    if (wire.kind === "interface") return this.#any;
    if (wire.kind === "struct") return this.#struct(wire);
    const mayBeDeclared =
      wire.name && (wire.kind === "opaque" || "elem" in wire) && this.#stated === undefined;
    const named = mayBeDeclared && this.#only(wire, (type) => shortName(type.name) === shortName(wire.name));
    if (named) return named;
    if (wire.kind === "map") return { ...wire, key: this.of(wire.key), elem: this.of(wire.elem) };
    return "elem" in wire ? { ...wire, elem: this.of(wire.elem) } : wire;
  }

  #struct(wire: StructType): GoType {
    const stated = this.#stated;
    const hasSameFields = (type: GoType) =>
      type.kind === "struct" && type.fields.length === wire.fields.length;
    const hasSameName = (type: GoType) => shortName(type.name) === shortName(wire.name);
    const asStated = stated === undefined ? undefined : this.#only(wire, (type) => isCalled(type, stated));
    // Go sends no name for some structs that it meets inside a map.
    const declared = asStated ?? this.#only(wire, wire.name ? hasSameName : hasSameFields);
    const what = `${wire.name ?? "struct"} with the fields ${wire.fields.map(({ name }) => name).join(", ")}`;
    if (stated !== undefined && !asStated) noteOnce(`--type ${stated} does not fit the stored ${what}`);
    if (!declared) noteOnce(`--go has no ${what}, so it is shown as it came; if it was renamed, use --type`);
    return declared ?? wire;
  }

  /** The one type that is wanted and fits, from the first origin that has any. */
  #only(wire: GoType, isWanted: (type: GoType) => boolean): GoType | undefined {
    for (const { types } of this.#origins) {
      const matches = distinctTypes(
        types.filter((type) => type.kind === wire.kind && isWanted(type) && isCompatible(wire, type)),
      );
      if (matches.length === 1) return matches[0];
      if (matches.length === 0) continue;
      const names = matches.map(({ name, importPath }) =>
        name ? `${importPath}.${shortName(name)}` : "a struct literal",
      );
      const canBeNamed = new Set(names).size === names.length && outerStructs(wire).length > 0;
      throw usageError(
        `the stored ${wire.name ?? "struct"} may be ${names.join(" or ")}`,
        canBeNamed ? `say which, as with --type ${names[0]}` : "give --go only the package that wrote it",
      );
    }
    return undefined;
  }
}

/** Reads each value as its declaration in `paths` explains it. `stated` names the outermost struct. */
export async function readerByDeclarations(paths: string[], stated: string | undefined): Promise<TakeValue> {
  const origins = await readStoredTypes(paths, process.env);
  const structs = origins.flatMap(({ types }) => types).filter(({ kind, name }) => kind === "struct" && name);
  if (stated !== undefined && !structs.some((type) => isCalled(type, stated))) {
    const names = structs.map(({ name }) => shortName(name));
    throw usageError(
      `--type: there is no struct ${stated} in ${paths.join(", ")}`,
      didYouMean(shortName(stated), names),
    );
  }
  const declarations = new DeclarationFinder(origins, stated);
  return (stream) => {
    const item = stream.nextDeclaredBy((wire) => declarations.of(wire));
    const type = item && declarations.of(item.type);
    return type && { type, value: fromWire(item.value, type, []) };
  };
}
