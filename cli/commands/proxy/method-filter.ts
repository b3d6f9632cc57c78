import { canonical } from "../../../lib/protocol/method-name.ts";

function patternOf(name: string): RegExp {
  const escaped = canonical(name)
    .replace(/[^\w*]/g, "\\$&")
    .replaceAll("*", ".*");
  return new RegExp(`^${escaped}(?:$|\\.)|\\.${escaped}$`, "si");
}

/** The names of `--method`: services, or methods with or without their service, in any case. `*` is any text. */
export class MethodFilter {
  readonly #patterns: { name: string; pattern: RegExp; hasMatched: boolean }[];

  constructor(names: string[] = []) {
    this.#patterns = names.map((name) => ({ name, pattern: patternOf(name), hasMatched: false }));
  }

  /** The names that no call has had so far. */
  get unmatched(): string[] {
    return this.#patterns.filter(({ hasMatched }) => !hasMatched).map(({ name }) => name);
  }

  /** With no names, every method passes. `method` is in its canonical form. */
  passes(method: string): boolean {
    if (this.#patterns.length === 0) return true;
    const matching = this.#patterns.filter(({ pattern }) => pattern.test(method));
    for (const each of matching) each.hasMatched = true;
    return matching.length > 0;
  }
}
