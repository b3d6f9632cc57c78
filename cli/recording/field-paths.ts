import { REDACTED } from "../../lib/schema/recording/format.ts";
import { EACH, isObject, parsePath, type Step } from "../input/path.ts";

const PARTS = ["args", "result", "metadata"] as const;

/** The part of a call that a value is. */
export type Part = (typeof PARTS)[number];

interface FieldPath {
  text: string;
  /** Set if the path starts with the name of a part. It may still be the name of a field, so both are tried. */
  part: Part | undefined;
  steps: Step[];
}

interface Options {
  /** For secrets: a path matches at any depth and in any case, unless it starts with the name of a part. */
  everywhere?: boolean;
  /** Told of each value that a path leads to. False leaves that value as it is. */
  shouldHide?(value: unknown): boolean;
}

/** The paths of `--redact` and `--ignore`. A name reaches through lists, and into the value in an interface. */
export class FieldPaths {
  readonly #paths: FieldPath[];
  readonly #options: Options;
  readonly #unmatched: Set<string>;

  /** Fails with a usage error if a path is malformed. */
  constructor(texts: readonly string[] = [], options: Options = {}) {
    this.#paths = texts.map((text) => {
      const steps = parsePath(text);
      return { text, steps, part: PARTS.find((part) => part === steps[0]) };
    });
    this.#options = options;
    this.#unmatched = new Set(texts);
  }

  get isEmpty(): boolean {
    return this.#paths.length === 0;
  }

  /** The paths that have led to nothing so far. */
  get unmatched(): string[] {
    return [...this.#unmatched];
  }

  /** Whether one of the paths is just this word, which then counts as matched. */
  names(word: string): boolean {
    this.#unmatched.delete(word);
    return this.#paths.some(({ text }) => text === word);
  }

  /** A copy of `printed`, a value as its JSON reads, with a mark in place of what the paths lead to. */
  hide(printed: unknown, part: Part): unknown {
    let value = printed;
    for (const path of this.#paths) {
      if (path.part === part) value = this.#hideAt(value, path.steps.slice(1), path);
      const isFloating = this.#options.everywhere && !path.part && typeof path.steps[0] === "string";
      value = isFloating ? this.#hideAnywhere(value, path) : this.#hideAt(value, path.steps, path);
    }
    return value;
  }

  #hideAnywhere(value: unknown, path: FieldPath): unknown {
    const inner = mapChildren(value, (child) => this.#hideAnywhere(child, path));
    return isObject(inner) ? this.#hideAt(inner, path.steps, path) : inner;
  }

  #hideAt(value: unknown, steps: Step[], path: FieldPath): unknown {
    if (value === REDACTED) return value;
    const [step, ...rest] = steps;
    if (step === undefined) {
      this.#unmatched.delete(path.text);
      return this.#options.shouldHide?.(value) === false ? value : REDACTED;
    }
    const isList = Array.isArray(value);
    const wanted = isList && typeof step === "number" && step < 0 ? value.length + step : step;
    return mapChildren(value, (child, key) => {
      if (this.#isNamed(key, wanted)) return this.#hideAt(child, rest, path);
      const isTransparent = isList ? typeof step === "string" : key === "$value";
      return isTransparent ? this.#hideAt(child, steps, path) : child;
    });
  }

  #isNamed(key: unknown, step: Step): boolean {
    if (step === EACH) return key !== "$type" && key !== "$value";
    if (!this.#options.everywhere) return String(key) === String(step);
    return String(key).toLowerCase() === String(step).toLowerCase();
  }
}

function mapChildren(value: unknown, convert: (child: unknown, key: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(convert);
  if (!isObject(value) || value === REDACTED) return value;
  if (isTaggedMap(value)) return { $map: value.$map.map(([key, item]) => [key, convert(item, key)]) };
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convert(item, key)]));
}

/** A map whose keys are not all text, as MessagePack and CBOR have them. */
export function isTaggedMap(value: Record<string, unknown>): value is { $map: [unknown, unknown][] } {
  return Array.isArray(value.$map) && Object.keys(value).length === 1 && value.$map.every(Array.isArray);
}
