import {
  copyType,
  type Field,
  type GoType,
  INT,
  outerStructs,
  outerTypes,
  type StructType,
} from "../../value/type/types.ts";
import { buildProbe, type FieldSlot, MISFIT, type Slot } from "./build-probe.ts";
import type { Questions } from "./questions.ts";
import { type Origin, typeNameIn } from "./slots.ts";

/** The known struct that a new one turns out to be; null if there is none; undefined while questions are open. */
type Match = StructType | null | undefined;

/**
 * Finds out when a struct is one that was met before, so that it becomes the same node. Two fields of one Go
 * type then share one layout on the wire, and a deep tree needs no more probes than a shallow one.
 */
export class StructMatcher {
  readonly #questions: Questions;
  /** Structs that were taken for their ancestors, on their names alone. */
  #assumedRecursive: (Origin & { struct: StructType })[] = [];
  /** The slots where that turned out to be wrong. */
  readonly #disproved = new Set<string>();
  /** What the server has said of each field name in each struct. */
  readonly #fieldAnswers = new Map<StructType, Map<string, string | false>>();

  constructor(questions: Questions) {
    this.#questions = questions;
  }

  /** `type`, which was found in `slot` under the name `text`, with its known structs. Undefined while questions are open. */
  match(slot: Slot, type: GoType, text: string): GoType | undefined {
    if (slot?.holder.kind !== "struct") return type;
    const matches = new Map<GoType, Match>();
    const ancestors: StructType[] = [];
    for (const struct of outerStructs(type)) {
      const sibling = this.#sibling(slot, type, struct);
      // Asked even while the siblings' answers are open, which saves a round trip.
      const ancestor = sibling ? null : this.#ancestor(slot, type, struct, text);
      if (ancestor) ancestors.push(ancestor);
      matches.set(struct, sibling === null ? ancestor : sibling);
    }
    if ([...matches.values()].includes(undefined)) return undefined;
    const matched = copyType(type, (part) => matches.get(part) ?? undefined);
    this.#assumedRecursive.push(...ancestors.map((struct) => ({ slot, container: matched, struct })));
    return matched;
  }

  noteField(struct: StructType, name: string, answer: string | false): void {
    const answers = this.#fieldAnswers.get(struct) ?? new Map();
    this.#fieldAnswers.set(struct, answers.set(name, answer));
  }

  /**
   * Two packages may share a name, so what was learnt of an ancestor is asked again where it seems to recur.
   * If an answer differs this returns false, and discovery must start again.
   */
  verify(): boolean {
    const wrong = this.#assumedRecursive.find((each) => !this.#answersAgree(each.struct, each, new Set()));
    if (!wrong) return true;
    this.#disproved.add(buildProbe(wrong.slot, MISFIT).key);
    this.#assumedRecursive = [];
    this.#fieldAnswers.clear();
    return false;
  }

  #answersAgree(struct: StructType, { slot, container }: Origin, seen: Set<StructType>): boolean {
    if (seen.has(struct)) return true;
    seen.add(struct);
    const slotOf = (name: string): Slot => ({ parent: slot, container, holder: struct, name });
    for (const [name, expected] of this.#fieldAnswers.get(struct) ?? []) {
      const answer = typeNameIn(this.#questions, slotOf(name));
      if (answer !== undefined && answer !== expected) return false;
    }
    return struct.fields.every((field) =>
      outerStructs(field.type).every((inner) =>
        this.#answersAgree(inner, { slot: slotOf(field.name), container: field.type }, seen),
      ),
    );
  }

  /** Go accepts an int in place of a struct only if it has just compiled that very type for an earlier field. */
  #sibling(slot: FieldSlot, type: GoType, struct: StructType): Match {
    const others = (slot.holder as StructType).fields.filter(({ name }) => name !== slot.name);
    let isOpen = false;
    for (const field of others) {
      const mayBeSame = (other: StructType) => !other.name || !struct.name || other.name === struct.name;
      const candidates = outerStructs(field.type).filter(mayBeSame);
      if (candidates.length === 0) continue;
      const answer = this.#questions.ask({ ...slot, after: field }, withIntFor(struct, type));
      const match =
        answer?.kind === "accepted" ? this.#whichOf(candidates, field, slot, type, struct) : answer && null;
      if (match) return match;
      isOpen ||= match === undefined;
    }
    return isOpen ? undefined : null;
  }

  /** A map may have a struct in both its key and its element. A refusal of an int in its place names each. */
  #whichOf(candidates: StructType[], field: Field, slot: FieldSlot, type: GoType, struct: StructType): Match {
    if (candidates.length === 1) return candidates[0];
    const nameOf = (where: Slot, container: GoType, inner: StructType) => {
      const answer = this.#questions.ask(where, withIntFor(inner, container));
      return answer && "text" in answer ? answer.text : answer?.kind;
    };
    const wanted = nameOf(slot, type, struct);
    const names = candidates.map((candidate) => nameOf({ ...slot, name: field.name }, field.type, candidate));
    if (wanted === undefined || names.includes(undefined)) return undefined;
    const sameNamed = candidates.filter((_, index) => names[index] === wanted);
    const isAlike = (candidate: StructType) =>
      isPointedAt(candidate, field.type) === isPointedAt(struct, type);
    return sameNamed.find(isAlike) ?? sameNamed[0] ?? null;
  }

  /** The struct above of the same name, if the path from it leads to the same type once more. */
  #ancestor(slot: FieldSlot, type: GoType, struct: StructType, text: string): Match {
    if (!struct.name || this.#disproved.has(buildProbe(slot, MISFIT).key)) return null;
    const path = [slot];
    while (path[0].holder.name !== struct.name) {
      const { parent } = path[0];
      if (parent?.holder.kind !== "struct") return null;
      path.unshift(parent);
    }
    const [first, ...rest] = path;
    let again: Slot = { parent: slot, container: type, holder: struct, name: first.name };
    for (const step of rest) again = { ...step, parent: again };
    const answer = typeNameIn(this.#questions, again);
    if (answer === undefined) return undefined;
    return answer === text ? (first.holder as StructType) : null;
  }
}

function withIntFor(struct: StructType, container: GoType): GoType {
  return copyType(container, (part) => (part === struct ? INT : undefined));
}

function isPointedAt(struct: StructType, container: GoType): boolean {
  return [...outerTypes(container)].some((part) => part.kind === "pointer" && part.elem === struct);
}
