import { formatPath, type Path } from "../data/path.ts";

/** What was assumed about the parts of a value. Like a Mismatch, each note gathers its path on the way up. */
export class Notes {
  readonly #entries: { path: Path; text: (name: string) => string }[] = [];

  get size(): number {
    return this.#entries.length;
  }

  /** Text is put after the part's name; a function is given that name, which is empty for the whole value. */
  add(text: string | ((name: string) => string)): void {
    const named = (name: string) => `${name || "the argument"} ${text}`;
    this.#entries.push({ path: [], text: typeof text === "string" ? named : text });
  }

  clear(): void {
    this.#entries.length = 0;
  }

  /** Places the notes that were added since there were `since` of them. */
  under(step: string | number, since: number): void {
    for (let index = since; index < this.#entries.length; index++) this.#entries[index].path.unshift(step);
  }

  /** One line for each remark, at the first place where it applies. */
  messages(): string[] {
    const byRemark = new Map<string, string>();
    for (const { path, text } of this.#entries) {
      const remark = text(formatPath(path.filter((step) => typeof step === "string")));
      if (!byRemark.has(remark)) byRemark.set(remark, text(formatPath(path)));
    }
    return [...byRemark.values()];
  }
}
