import { parsePath } from "../../lib/value/path/syntax.ts";
import { selectPart } from "../input/path.ts";
import { usageError } from "../output/exit-code.ts";

/** The name of the last result. */
export const LAST = "_";

/** A running line's reservation of the variables that it will set. A later line that sets one of them takes it over. */
export interface Claim {
  /** Whether a variable is still to get its value from this line. */
  holds(name: string): boolean;
  /** Returns the names that got the value. */
  fulfil(value: unknown): string[];
  fail(): void;
}

/** The name in a reference such as `$job.ID`. */
export function nameIn(reference: string): string {
  return /^\$(\w*)/.exec(reference)?.[1] ?? "";
}

/** Results by name. While a line that will set a variable is running, its old value cannot be used. */
export class ScriptVariables extends Map<string, unknown> {
  /** The user has seen how the lines before this one ended, so `$_` may be the last result that was shown. */
  isAttended = false;
  /** The claims that have not brought a value, by variable. */
  readonly #pending = new Map<string, { failed: boolean }>();
  readonly #named = new Set<string>();
  readonly #given = new Set<string>();

  /** Whether `--var` or any line has tried to set a variable other than `$_`. */
  get hasNames(): boolean {
    return this.#named.size > 0;
  }

  /** Whether `name` is a variable's, even if it has no value now. */
  readonly knows = (name: string): boolean => name === LAST || this.#named.has(name);

  /** Whether `name` still has the value that it was given at the start, which no line is about to replace. */
  isGiven(name: string): boolean {
    return this.#given.has(name);
  }

  /** Sets the variables of `--var`. */
  give(values: Map<string, unknown>): void {
    for (const [name, value] of values) {
      this.claim([name]).fulfil(value);
      this.#given.add(name);
    }
  }

  claim(names: string[]): Claim {
    const state = { failed: false };
    for (const name of names) {
      this.#given.delete(name);
      this.#pending.set(name, state);
      if (name === LAST) continue;
      this.#named.add(name);
      this.delete(name);
    }
    const holds = (name: string) => this.#pending.get(name) === state;
    return {
      holds,
      fulfil: (value) => {
        const stillOurs = names.filter(holds);
        for (const name of stillOurs) {
          this.#pending.delete(name);
          this.set(name, value);
        }
        return stillOurs;
      },
      fail: () => {
        state.failed = true;
      },
    };
  }

  /** The value of a reference such as `$_.Items[0]`. */
  readonly resolve = (reference: string): unknown => {
    const name = nameIn(reference);
    this.#checkUsable(name);
    const path = parsePath(reference.slice(name.length + 1));
    return selectPart(this.get(name), path, (problem) => usageError(`in $${name}, ${problem}`));
  };

  /** As `resolve`, for a value that the running line builds on. */
  readonly use = (reference: string): unknown => this.resolve(reference);

  #checkUsable(name: string): void {
    if (name === "") throw usageError("$ needs a name after it", "write $name.Path; for text, use quotes");
    const pending = name === LAST && this.isAttended ? undefined : this.#pending.get(name);
    if (pending?.failed) throw usageError(`$${name} is not set: the line that was to set it failed`);
    if (pending)
      throw usageError(`$${name} is not set yet: its call is still running`, "put wait before this line");
    if (this.has(name)) return;
    const hint =
      name === LAST
        ? "no call has succeeded yet"
        : `set it with $${name} = METHOD ..., or with --var ${name}=VALUE; for text, use quotes`;
    throw usageError(`$${name} is not set`, hint);
  }
}
