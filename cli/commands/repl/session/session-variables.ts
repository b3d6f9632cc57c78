import { type Claim, LAST, nameIn, ScriptVariables } from "../../../script/variables.ts";

/** A REPL's variables. It also tracks which are private, so that their values stay out of history and exports. */
export class SessionVariables extends ScriptVariables {
  /** The running line has used a private variable. */
  usesPrivate = false;
  hasLeadingSpace = false;
  /** The variables whose values came from a line with a leading space, directly or through another variable. */
  readonly #private = new Set<string>();
  /** A background call that a later call has overtaken must not change `$_` under a script. */
  #takesLateResults = true;

  /** A line is unattended if it was piped, pasted or typed ahead: its author had not seen the line before end. */
  beginLine(hasLeadingSpace: boolean, isUnattended: boolean): void {
    this.usesPrivate = false;
    this.hasLeadingSpace = hasLeadingSpace;
    this.isAttended = !isUnattended;
    this.#takesLateResults = !isUnattended;
  }

  /** The running line has a leading space, or has used a private variable. */
  get isLinePrivate(): boolean {
    return this.hasLeadingSpace || this.usesPrivate;
  }

  /** Between lines, completion looks at what the user sees. */
  endLine(): void {
    this.isAttended = true;
  }

  isPrivate(reference: string): boolean {
    return this.#private.has(nameIn(reference));
  }

  override readonly use = (reference: string): unknown => {
    this.usesPrivate ||= this.isPrivate(reference);
    return this.resolve(reference);
  };

  override claim(names: string[]): Claim {
    const isPrivate = this.isLinePrivate;
    const claim = super.claim(names);
    const fulfil = (value: unknown) => {
      const changed = new Set(claim.fulfil(value));
      if (names.includes(LAST) && this.#takesLateResults) changed.add(LAST);
      for (const name of changed) {
        this.set(name, value);
        if (isPrivate) this.#private.add(name);
        else this.#private.delete(name);
      }
      return [...changed];
    };
    return { ...claim, fulfil };
  }
}
