import { splitWords } from "../../../script/line.ts";
import { findPipe } from "./pipe.ts";

/** Joins lines into statements: one goes on for as long as a bracket is open. */
export class StatementJoiner {
  #lines: string[] = [];
  #depth = 0;

  get isOpen(): boolean {
    return this.#depth > 0;
  }

  /** What has been given but is not complete. */
  get unfinished(): string {
    return this.#lines.join("\n");
  }

  /** The statement that `line` completes, if it does. */
  add(line: string): string | undefined {
    this.#lines.push(line);
    // Each line is read once, inside as many brackets as were open, so a long paste takes linear time.
    const inBrackets = "[".repeat(this.#depth) + (this.#depth > 0 ? "\n" : "") + line;
    // The brackets of a shell command, as in `| tr -d [`, are not ours.
    this.#depth = splitWords(findPipe(inBrackets)?.before ?? inBrackets).depth;
    if (this.#depth > 0) return undefined;
    const statement = this.unfinished;
    this.#lines = [];
    return statement;
  }
}

export function splitStatements(text: string): string[] {
  const joiner = new StatementJoiner();
  const statements = text.split("\n").flatMap((line) => joiner.add(line) ?? []);
  return joiner.isOpen ? [...statements, joiner.unfinished] : statements;
}
