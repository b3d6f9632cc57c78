import { usageError } from "../output/exit-code.ts";
import { ASSIGNMENT, splitWords } from "./line.ts";

/** A line, cut at its `|`. */
export interface PipedLine {
  before: string;
  /** For the shell, exactly as it was typed. */
  command: string;
}

/** Whether a word that follows `earlier` can be nothing but a mistake, so that `|jq` may be read as `| jq`. */
type IsSurplus = (earlier: string[], isLast: boolean) => boolean;

/** JSON as a whole word or after `Field:=`. */
const JSON_WORD = /^(?:[^\s"'=]+:=)?[{[]/;
/** The name of a method or a command, or a variable with its path. */
const NAME = /^(?:\$[\w.[\]-]+|[\w./\\-]+)/;

/** Where a `|` touches the end of JSON or of a line's first word, as in `{A: 7}|jq` and `list|wc`, or -1. */
function barInside(word: string, isFirst: boolean): number {
  const start = isFirst ? (NAME.exec(word)?.[0].length ?? 0) : 0;
  if (start > 0 && word[start] === "|") return start;
  const json = word.slice(start);
  if (!JSON_WORD.test(json)) return -1;
  // A bracket inside a string leaves the one around that string open.
  const bar = [...json.matchAll(/(?<=[}\]])\|/g)].find(
    ({ index }) => splitWords(json.slice(0, index)).depth === 0,
  );
  return bar ? start + bar.index : -1;
}

/** Undefined if the line has no pipe. A `|` in quotes, in JSON, in a comment or inside a word is text. */
export function findPipe(line: string, isSurplus: IsSurplus = () => false): PipedLine | undefined {
  if (!line.includes("|")) return undefined;
  const offset = ASSIGNMENT.exec(line)?.[0].length ?? 0;
  const { words } = splitWords(line.slice(offset));
  const cutAt = (at: number) => ({ before: line.slice(0, at), command: line.slice(at + 1).trim() });
  const earlier: string[] = [];
  for (const { text, start } of words) {
    const isLast = earlier.length === words.length - 1;
    // A last `|` that is a method's only argument is that argument.
    const standsAlone = text === "|" && (!isLast || isSurplus(earlier, isLast));
    const touchesCommand = /^\|[^=|]+$/.test(text) && isSurplus(earlier, isLast);
    if (standsAlone || touchesCommand) return cutAt(offset + start);
    const inside = barInside(text, earlier.length === 0);
    if (inside >= 0) return cutAt(offset + start + inside);
    earlier.push(text);
  }
  return undefined;
}

/** Refuses a pipe before anything on its line has run. */
export function checkPipe(pipe: PipedLine): PipedLine {
  const { before, command } = pipe;
  if (command === "") throw usageError("nothing follows |", 'write a shell command; for text, write "|"');
  if (/\s&\s*$/.test(before) || /\s&$/.test(command))
    throw usageError("a line with a pipe cannot run in the background", "name the result, and pipe it later");
  return pipe;
}
