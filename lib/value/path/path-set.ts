import { Hidden } from "../data/wrappers.ts";
import {
  childAt,
  childrenLike,
  childrenOf,
  elementsOf,
  heldBy,
  type Key,
  type OnGuess,
  type Part,
} from "./part.ts";
import { Places, partsWithin } from "./places.ts";
import { rootSteps } from "./select.ts";
import { EACH, parsePath, type Step } from "./syntax.ts";

const SECTIONS = ["args", "result", "metadata"] as const;

/** Which value of a call is meant. */
export type Section = (typeof SECTIONS)[number];

export interface NamedPath {
  text: string;
  steps: Step[];
  /** Set if the path starts with the name of a section. That may still be the name of a field, so both are tried. */
  section: Section | undefined;
  /** It may start at any depth. */
  floats: boolean;
}

interface Options {
  /** For secrets: a step takes every key that it could mean, and a path that names no section starts at any depth. */
  isGreedy?: boolean;
  onGuess?: OnGuess;
}

/** Paths that each stand for many places, as those of `--ignore` and `--redact` do. A name reaches through lists. */
export class PathSet {
  readonly paths: NamedPath[];
  readonly #options: Options;
  readonly #unmatched: Set<string>;

  /** Fails with an input error if a path is malformed. */
  constructor(texts: readonly string[] = [], options: Options = {}) {
    this.paths = texts.map((text) => {
      const steps = parsePath(text);
      const first = steps[rootSteps(steps)];
      const section = SECTIONS.find((each) => each === first);
      return {
        text,
        steps,
        section,
        floats: options.isGreedy === true && !section && typeof first === "string",
      };
    });
    this.#options = options;
    this.#unmatched = new Set(texts);
  }

  get isEmpty(): boolean {
    return this.paths.length === 0;
  }

  /** The paths that have led to nothing so far. */
  get unmatched(): string[] {
    return [...this.#unmatched];
  }

  /** Whether one of the paths is just this word, which then counts as matched. */
  names(word: string): boolean {
    this.#unmatched.delete(word);
    return this.paths.some(({ text }) => text === word);
  }

  /** The parts of a whole value that the paths lead to. */
  find(whole: Part, section: Section): Part[] {
    const found: Part[] = [];
    for (const path of this.paths) {
      const before = found.length;
      const steps = path.steps.slice(rootSteps(path.steps, whole));
      if (path.section === section) this.#reach(whole, steps.slice(1), found);
      if (path.floats) this.#reachFromAnywhere(whole, steps, found);
      else this.#reach(whole, steps, found);
      if (found.length > before) this.#unmatched.delete(path.text);
    }
    return found;
  }

  /** The value with a mark in place of what the paths lead to. */
  hide(whole: Part, section: Section): unknown {
    return Places.of(this.find(whole, section)).replace(whole.value, () => new Hidden());
  }

  #reachFromAnywhere(whole: Part, [first, ...rest]: Step[], found: Part[]): void {
    for (const part of partsWithin(whole))
      for (const child of childrenLike(part, first as Key)) this.#reach(child, rest, found);
  }

  #reach(part: Part, steps: Step[], found: Part[]): void {
    const [step, ...rest] = steps;
    if (step === undefined) return void found.push(...(part.isInlined ? childrenOf(part) : [part]));
    const children = step === EACH ? (elementsOf(part) ?? []) : this.#childrenAt(part, step);
    for (const child of children) this.#reach(child, rest, found);
    const list = heldBy(part) ?? part;
    if (children.length === 0 && typeof step === "string" && Array.isArray(list.value))
      for (const item of childrenOf(list)) this.#reach(item, steps, found);
  }

  #childrenAt(part: Part, step: Key): Part[] {
    if (this.#options.isGreedy) return childrenLike(part, step);
    const child = childAt(part, step, this.#options.onGuess);
    return child ? [child] : [];
  }
}
