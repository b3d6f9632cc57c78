import { Untyped } from "../../../lib/mod.ts";
import { parsePath } from "../../../lib/value/path/syntax.ts";
import { type ArgumentSyntax, parseArguments } from "../../input/arguments.ts";
import { readFileBytes } from "../../input/files.ts";
import { selectPart } from "../../input/path.ts";
import { usageError } from "../../output/exit-code.ts";
import { nameIn } from "../../script/variables.ts";
import type { DataRow } from "./data-file.ts";

const NAMES = ["n", "uuid", "row"];
const MENTION = new RegExp(String.raw`\$\{?(${NAMES.join("|")})\b`, "g");

type ReadWords = (words: string[], syntax: ArgumentSyntax) => unknown;

export const isVariable = (name: string) => NAMES.includes(name);

/** The names of the variables that these words seem to use, once for each use. */
export function mentionsIn(words: string[]): string[] {
  return [...words.join(" ").matchAll(MENTION)].map(([, name]) => name);
}

/** The words of an argument, whose variables are filled in anew for each call. */
export class ArgumentTemplate {
  readonly #words: string[];
  readonly #syntax: ArgumentSyntax;
  readonly #read: ReadWords;
  readonly #files = new Map<string, Uint8Array>();

  /** `read` makes the argument of its words. */
  constructor(
    words: string[],
    syntax: ArgumentSyntax,
    read: ReadWords = (...given) => parseArguments(...given).value,
  ) {
    this.#read = read;
    this.#words = words;
    this.#syntax = { ...syntax, isVariable, readFile: this.#readOnce };
  }

  get mentionsRow(): boolean {
    return mentionsIn(this.#words).includes("row");
  }

  /** The argument of the call with this number. `onUse` is told of each variable that goes into it. */
  fill(number: number, row: DataRow | undefined, onUse?: (name: string) => void): unknown {
    let uuid: string | undefined;
    const wholeValue = (name: string): unknown => {
      // Like a typed word, the number becomes text in a string field.
      if (name === "n") return new Untyped(String(number));
      if (name === "uuid") {
        uuid ??= crypto.randomUUID();
        return uuid;
      }
      if (name !== "row") throw usageError(`$${name} names no variable`, "there are $n, $uuid and $row");
      if (!row) throw usageError("$row has no value", "name a JSON lines file with --data");
      return row.value;
    };
    const variable = (reference: string) => {
      const name = nameIn(reference);
      const path = parsePath(reference.slice(name.length + 1));
      onUse?.(name);
      return selectPart(wholeValue(name), path, (problem) => usageError(`in $${name}, ${problem}`));
    };
    return this.#read(this.#words, { ...this.#syntax, variable });
  }

  /** The variables that it fills in. One in quotes would send the same text in every call, so it is refused. */
  variables(row: DataRow | undefined): Set<string> {
    const used: string[] = [];
    this.fill(1, row, (name) => used.push(name));
    const mentioned = mentionsIn(this.#words);
    const count = (names: string[], name: string) => names.filter((each) => each === name).length;
    const quoted = mentioned.find((name) => count(mentioned, name) > count(used, name));
    if (quoted === undefined) return new Set(used);
    throw usageError(
      `$${quoted} stands in quotes, where nothing is filled in`,
      `write an item such as Key=user-\${${quoted}}, or {"Key": $${quoted}}; for a $ as text in JSON, write \\u0024`,
    );
  }

  readonly #readOnce = (path: string, hint?: string): Uint8Array => {
    const bytes = this.#files.get(path) ?? readFileBytes(path, hint);
    this.#files.set(path, bytes);
    return bytes;
  };
}
