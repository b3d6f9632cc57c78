import { asEntries, asList, isRecord } from "../../value/data/shapes.ts";
import { Time } from "../../value/data/time.ts";
import { Complex, Decimal, Opaque, RawString, Tagged, Untyped } from "../../value/data/wrappers.ts";
import { BYTES, copyType, type GoType, outerStructs, outerTypes, partsOf } from "../../value/type/types.ts";
import { informative, itemsOf, keysOf, mapItemsOf, partsWithValues } from "./samples.ts";

// A named type hides its kind. These are the kinds to try, the ones that suit the user's values first.

interface Candidate {
  type: GoType;
  cost: number;
}

const MAX_CANDIDATES = 600;
const MAX_DEPTH = 6;
/** Added for a kind that the value cannot be. Finding it still pays: the error can then name the real type. */
const UNLIKELY = 5;
const COMMON_LENGTHS = [16, 32, 2, 3, 4, 1, 8, 20];

const LEAVES = {
  struct: { kind: "struct", fields: [] },
  int: { kind: "int", bits: 64 },
  string: { kind: "string" },
  uint: { kind: "uint", bits: 64 },
  float: { kind: "float", bits: 64 },
  interface: { kind: "interface" },
  bool: { kind: "bool" },
  bytes: { kind: "bytes", guessed: true },
  gob: { kind: "opaque", encoding: "gob" },
  binary: { kind: "opaque", encoding: "binary" },
  complex: { kind: "complex", bits: 128 },
} satisfies Record<string, GoType>;

type Leaf = keyof typeof LEAVES;

function likelyLeaves(value: unknown): Leaf[] {
  if (value instanceof Untyped) return [...likelyLeaves(value.guess), "string", "int", "uint", "bytes"];
  if (typeof value === "boolean") return ["bool"];
  if (typeof value === "number" || typeof value === "bigint" || value instanceof Decimal)
    return ["int", "uint", "float", "gob"];
  if (typeof value === "string" || value instanceof RawString)
    return ["string", "bytes", "gob", "binary", "int", "float"];
  if (value instanceof Uint8Array) return ["bytes"];
  if (value instanceof Opaque || value instanceof Time || value instanceof Date) return ["gob", "binary"];
  if (value instanceof Tagged) return ["interface"];
  if (value instanceof Complex) return ["complex"];
  if (Array.isArray(value))
    return value.every((item) => typeof item === "number") ? ["interface", "bytes"] : [];
  if (!isRecord(value)) return [];
  return "real" in value || "imag" in value ? ["complex", "struct"] : ["struct"];
}

function cheapest(candidates: Candidate[]): Candidate[] {
  // The plain kinds always stay: finding none would let an empty list pass for a number.
  return candidates
    .sort((a, b) => a.cost - b.cost)
    .filter(({ type }, rank) => rank < MAX_CANDIDATES || !("elem" in type));
}

function leavesFor(sample: unknown): Candidate[] {
  const likely = sample === undefined ? undefined : likelyLeaves(sample);
  return (Object.keys(LEAVES) as Leaf[]).map((leaf, order) => {
    const rank = likely?.indexOf(leaf) ?? order / 3;
    const unlikely = leaf === "interface" ? 1.5 : UNLIKELY + order / 10;
    return { type: { ...LEAVES[leaf] }, cost: rank < 0 ? unlikely : rank / 2 };
  });
}

function mapsOf(keys: Candidate[], items: Candidate[], cost: number): Candidate[] {
  return keys.slice(0, 24).flatMap((key) =>
    items.slice(0, 200).flatMap((item): Candidate[] => {
      const both = {
        type: { kind: "map", key: key.type, elem: item.type } as GoType,
        cost: cost + key.cost + item.cost,
      };
      if (key.type.kind !== "struct" || item.type.kind !== "struct") return [both];
      // Go refuses two wire types only where key and element are one struct.
      return [both, { type: { kind: "map", key: key.type, elem: key.type }, cost: both.cost + 0.1 }];
    }),
  );
}

function kindsFor(allValues: unknown[], depth: number, blindLevels = 2): Candidate[] {
  const values = informative(allValues);
  const found = leavesFor(values[0]);
  const blind = values.length === 0;
  if (depth >= MAX_DEPTH || (blind && blindLevels === 0)) return cheapest(found);
  const inner = (items: unknown[]) => kindsFor(items, depth + 1, blind ? blindLevels - 1 : blindLevels);
  const base = blind ? 2 : 0.25;
  const list = values[0] instanceof Uint8Array ? values[0] : asList(values[0]);
  if (blind || list) {
    const items = inner(itemsOf(values));
    const lengths = list ? [list.length] : COMMON_LENGTHS;
    for (const { type: elem, cost } of items) {
      found.push({ type: { kind: "slice", elem }, cost: base + cost });
      // Other lengths only let the error say which one is right.
      if (list && depth === 0 && cost < 1.5)
        for (const length of COMMON_LENGTHS)
          found.push({ type: { kind: "array", length, elem }, cost: UNLIKELY + 2 + cost });
      for (const length of lengths)
        found.push({ type: { kind: "array", length, elem }, cost: base + cost + (blind ? 3 : 0.5) });
    }
  }
  if (blind || asEntries(values[0])) {
    const keys = keysOf(values);
    const keyKinds = kindsFor(keys, MAX_DEPTH - 1, 0).filter(
      ({ type }) => !["slice", "map", "bytes"].includes(type.kind),
    );
    found.push(...cheapest(mapsOf(keyKinds, inner(mapItemsOf(values)), base + (list ? 1 : 0))));
  }
  return cheapest(found);
}

/** `type T []T` and `type T map[string]T`, which no finite nesting fits. */
function selfContaining(): Candidate[] {
  const slice = { kind: "slice" } as GoType;
  const map = { kind: "map", key: { kind: "string" } } as GoType;
  return [slice, map].map((type) => ({ type: Object.assign(type, { elem: type }), cost: 3 }));
}

/** The types that `pattern` may be, with each unknown name in it given a kind; likeliest first. */
export function* candidatesFor(pattern: GoType, values: unknown[]): Generator<GoType> {
  const unknowns = new Map<GoType, unknown[]>();
  const gather = (type: GoType, here: unknown[]) => {
    if (type.kind === "unknown") unknowns.set(type, [...(unknowns.get(type) ?? []), ...here]);
    for (const part of partsWithValues(type, here)) gather(...part);
  };
  gather(pattern, values);
  let choices = [{ kinds: new Map<GoType, GoType>(), cost: 0 }];
  for (const [unknown, samples] of unknowns) {
    const kinds = cheapest([...kindsFor(samples, 0), ...selfContaining()]);
    choices = choices
      .slice(0, 40)
      .flatMap((choice) => kinds.map(({ type, cost }) => ({ choice, type, cost: choice.cost + cost })))
      .sort((a, b) => a.cost - b.cost)
      .slice(0, MAX_CANDIDATES + Object.keys(LEAVES).length)
      .map(({ choice, type, cost }) => ({ kinds: new Map(choice.kinds).set(unknown, type), cost }));
  }
  const build = (kinds: Map<GoType, GoType>, asBytes: boolean) =>
    copyType(pattern, (type) => {
      if (asBytes && type.kind === "slice" && kinds.get(type.elem)?.kind === "uint") return { ...BYTES };
      const kind = kinds.get(type);
      return kind && Object.assign(copyType(kind), { name: type.name });
    });
  // A slice of a named 8-bit type travels as bytes.
  const slices = [...outerTypes(pattern)].filter((type) => type.kind === "slice");
  for (const { kinds } of choices) {
    const mayBeBytes = slices.some((slice) => kinds.get(partsOf(slice)[0])?.kind === "uint");
    const candidate = build(kinds, false);
    yield* withKeysApart(candidate);
    yield candidate;
    if (mayBeBytes) yield build(kinds, true);
  }
}

/** One name in a map's key and element may be two types. Go accepts them apart only if it compiles them apart. */
function withKeysApart(type: GoType): GoType[] {
  const sharesStruct = (part: GoType) =>
    part.kind === "map" &&
    outerStructs(part.key).some((struct) => struct.name && outerTypes(part.elem).has(struct));
  if (![...outerTypes(type)].some(sharesStruct)) return [];
  const copy = copyType(type);
  for (const part of [...outerTypes(copy)]) if (part.kind === "map") part.key = copyType(part.key);
  return [copy];
}
