import { type Tag, tagOf } from "./tags.ts";
import { type Field, isExportedName, type StructType, structureOf, withoutPointers } from "./types.ts";

/** A field, after the embedded fields that lead to it. */
export type FieldRoute = Field[];

/** The keys that one decoder fills a struct from. */
export type FieldKeys = Map<string, FieldRoute>;

export interface KeyRules {
  /** The struct tags that name a field; the first that it has counts. */
  tags: string[];
  /** Whether an embedded struct's fields stand among those of its holder. */
  inlines(field: Field, tag: Tag | undefined): boolean;
}

export interface KeyCandidate {
  key: string;
  route: FieldRoute;
  isTagged: boolean;
}

export function lastOf(route: FieldRoute): Field {
  return route[route.length - 1];
}

export function routeName(route: FieldRoute): string {
  return route.map(({ name }) => name).join(".");
}

export function declaredFields(type: StructType): Field[] {
  return type.declared ?? type.fields;
}

export function embeddedStruct(field: Field): StructType | undefined {
  const inner = field.embedded ? structureOf(withoutPointers(field.type)) : undefined;
  return inner?.kind === "struct" ? inner : undefined;
}

/** Every key that could reach a field, in the order of declaration, before rivals are settled. */
export function keyCandidates(type: StructType, rules: KeyRules, above: StructType[] = []): KeyCandidate[] {
  return declaredFields(type).flatMap((field): KeyCandidate[] => {
    const tag = tagOf(field, ...rules.tags);
    if (tag?.skips) return [];
    const inner = embeddedStruct(field);
    if (inner && rules.inlines(field, tag)) {
      const promoted = [...above, type].includes(inner) ? [] : keyCandidates(inner, rules, [...above, type]);
      return promoted.map((each) => ({ ...each, route: [field, ...each.route] }));
    }
    const isReached = isExportedName(field.name) || (inner && tag?.name);
    return isReached ? [{ key: tag?.name || field.name, route: [field], isTagged: Boolean(tag?.name) }] : [];
  });
}

/** Gives each key to the rival that `choose` picks among the shallowest, or else to the first. */
export function shallowest(
  candidates: KeyCandidate[],
  choose: (rivals: KeyCandidate[]) => KeyCandidate | undefined = ([first]) => first,
): FieldKeys {
  const rivals = new Map<string, KeyCandidate[]>();
  for (const candidate of candidates) {
    const depth = rivals.get(candidate.key)?.[0].route.length ?? Number.POSITIVE_INFINITY;
    if (candidate.route.length < depth) rivals.set(candidate.key, [candidate]);
    else if (candidate.route.length === depth) rivals.get(candidate.key)?.push(candidate);
  }
  const winners = [...rivals.values()].flatMap((each) => choose(each) ?? []);
  return new Map(winners.map(({ key, route }) => [key, route]));
}

/** The rules of `encoding/json`, which CBOR's decoder follows too: of equal rivals, a lone tagged one wins, or none. */
export function jsonKeys(type: StructType, tags = ["json"]): FieldKeys {
  const candidates = keyCandidates(type, { tags, inlines: (_, tag) => !tag?.name });
  return shallowest(candidates, (rivals) => {
    const finalists = rivals.length === 1 ? rivals : rivals.filter(({ isTagged }) => isTagged);
    return finalists.length === 1 ? finalists[0] : undefined;
  });
}

/** No decoder can make the struct behind an unexported embedded pointer, and some panic when they try. */
export function isSealed(field: Field): boolean {
  return field.type.kind === "pointer" && !isExportedName(field.name);
}
