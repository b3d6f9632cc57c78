import { type Line, notText } from "../../lib/codec/text.ts";
import { parseJson, type RpcError } from "../../lib/mod.ts";
import { usageError } from "../output/exit-code.ts";
import { CALL_KEY, isBlankOrComment, splitWords } from "./line.ts";
import { findPipe } from "./pipe.ts";

/** The text of one statement, and the line that it starts on. */
export interface StatementText {
  line: number;
  text: string;
  /** As it was typed, if backslashes have been taken out of `text`. */
  typed?: string;
  /** Why it cannot be read. */
  fault?: unknown;
}

/** A statement that may go on in the next line. */
interface Unfinished {
  line: number;
  lines: string[];
  typed: string[];
  /** The brackets that are open. With none, the last line ended in a backslash. */
  open: string;
  /** The last character that is no part of a comment. */
  last: string;
  isGarbled: boolean;
}

const CALL_START =
  /^\s*(?:\$?[A-Za-z_]\w*\s*=|\\[a-z]|\$\/|(?!(?:true|false|null|NaN|Infinity|True|False|None)\b)\/?[\p{L}_][\p{L}\p{N}_./-]*(?:\s*$|\s+[^\s:]|[{<[]))/u;
/** Strings and comments, and what gives JSON its shape. */
const JSON_TOKEN =
  /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(?:\/\/|#)[^\n]*|\/\*.*?\*\/|[[\]{}<>,]|[^\s"'#[\]{}<>,]+/gs;
const LONE_BACKSLASH = /\s\\\s*$/;

const indentOf = (line: string) => line.length - line.trimStart().length;
const isArray = (text: string) => /^\s*\[/.test(text);

/** Most lines are one call, which this sees far sooner than `splitWords` does. */
function isPlainlyWhole(line: string): boolean {
  if (line.startsWith("{")) {
    const marks = line.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[^"'#/<>{}[\]]+/g, "");
    return /^[{}[\]]+$/.test(marks) && marks.replace(/[}\]]/g, "").length * 2 === marks.length;
  }
  return /^\w[^{[<\\]*$/.test(line);
}

/** A line that lacks a closing bracket fails alone: a call that is indented no further starts afresh. */
function goesOn({ lines: [first], open, last }: Unfinished, line: string): boolean {
  const isIndented = indentOf(line) > indentOf(first);
  if (open === "") return isIndented && !isBlankOrComment(line);
  if (isIndented) return true;
  if (!/^\s*[{<]/.test(line)) return !CALL_START.test(line);
  return isArray(first) || last === ":" || (open.endsWith("[") && "[,".includes(last));
}

/** The elements of a JSON array that is known to be well formed. */
function arrayElements({ line, text }: StatementText): StatementText[] {
  const elements: StatementText[] = [];
  // A leading space makes a typed line private, and so each of its calls.
  const margin = text.startsWith(" ") ? " " : "";
  let [depth, start, countedTo] = [0, -1, 0];
  for (const { 0: token, index } of text.matchAll(JSON_TOKEN)) {
    if (/^(#|\/[/*])/.test(token)) continue;
    const endsElement = depth === 1 && (token === "," || token === "]");
    if (endsElement && start >= 0) {
      line += text.slice(countedTo, start).split("\n").length - 1;
      elements.push({ line, text: margin + text.slice(start, index) });
      [countedTo, start] = [start, -1];
    } else if (!endsElement && depth === 1 && start < 0) start = index;
    if ("[{<".includes(token)) depth++;
    else if ("]}>".includes(token)) depth--;
  }
  return elements;
}

/** No call of an array runs unless all of it can be read, since a stray bracket may have cut one short. */
function callsInArray(array: StatementText): StatementText[] {
  try {
    parseJson(array.text, { relaxed: true, placeholder: () => null });
  } catch (error) {
    const { message, hint = "no call of this array was run" } = error as RpcError;
    return [{ ...array, fault: usageError(message, hint) }];
  }
  return arrayElements(array);
}

const strayItem = () =>
  usageError(
    "this is not a call",
    "to go on with the line above, end that with \\; to set a variable, write $name = ...",
  );

/** Joins the lines of a script into statements. One may span lines, and a JSON array holds several calls. */
export class StatementReader {
  readonly #showsValues: boolean;
  #unfinished: Unfinished | undefined;
  /** That of the last statement. */
  #indent = Number.POSITIVE_INFINITY;

  /** Where a value on a line of its own is shown, an array with no call in it is such a value. */
  constructor({ showsValues = false } = {}) {
    this.#showsValues = showsValues;
  }

  /** How the last line has left its statement open, if it has. */
  get opening(): "bracket" | "backslash" | undefined {
    return this.#unfinished && (this.#unfinished.open ? "bracket" : "backslash");
  }

  /** The statements that this line completes. */
  add(given: Line, number: number): StatementText[] {
    if (!this.#unfinished && typeof given === "string" && isPlainlyWhole(given)) {
      this.#indent = 0;
      return [{ line: number, text: given }];
    }
    const text = typeof given === "string" ? given : given.garbled;
    const earlier = this.#unfinished && !goesOn(this.#unfinished, text) ? this.end() : [];
    if (!this.#unfinished && typeof given === "string" && isBlankOrComment(text)) return earlier;
    this.#unfinished ??= { line: number, lines: [], typed: [], open: "", last: "", isGarbled: false };
    const statement = this.#unfinished;
    const { lines, open } = statement;
    if (open === "" && lines.length > 0) lines.push((lines.pop() as string).replace(LONE_BACKSLASH, ""));
    lines.push(text);
    statement.typed.push(text);
    // Each line is read once, inside the brackets that were open, so a long call takes linear time.
    const inBrackets = open ? `${open.replaceAll("<", "{")}\n${text}` : text;
    // The brackets of a shell command, as in `| tr -d [`, are not ours.
    const scanned = splitWords(findPipe(inBrackets)?.before ?? inBrackets);
    // A stray brace must not end an array, and so make calls of the elements after it.
    const isCutShort = open !== "" && isArray(lines[0]) && scanned.last !== "]";
    statement.open = scanned.open || (isCutShort ? "[" : "");
    if (!isBlankOrComment(text)) statement.last = scanned.last;
    statement.isGarbled ||= typeof given !== "string";
    const endsInBackslash = scanned.words.length > 1 && scanned.words.at(-1)?.text === "\\";
    return statement.open || endsInBackslash ? earlier : [...earlier, ...this.end()];
  }

  /** What has been begun, as it is. */
  end(): StatementText[] {
    if (!this.#unfinished) return [];
    const { line, lines, typed, isGarbled } = this.#unfinished;
    this.#unfinished = undefined;
    // Comments after a call that only seemed to go on, such as one that ends in the word <, are no part of it.
    const text = lines.slice(0, lines.findLastIndex((each) => !isBlankOrComment(each)) + 1).join("\n");
    if (isGarbled) return [{ line, text, fault: notText(lines.length > 1 ? "the call" : "the line") }];
    // It would pass for an assignment, and its value for a method.
    if (/^\s+\w+=\S/.test(text) && indentOf(text) > this.#indent) return [{ line, text, fault: strayItem() }];
    this.#indent = indentOf(text);
    if (isArray(text) && (!this.#showsValues || CALL_KEY.test(text))) return callsInArray({ line, text });
    const hadBackslash = typed.some((each, index) => each !== lines[index]);
    return [hadBackslash ? { line, text, typed: typed.join("\n") } : { line, text }];
  }
}

/** The statements of a text that is all there. */
export function statementsIn(text: string, reader = new StatementReader()): StatementText[] {
  return [...text.split("\n").flatMap((line, index) => reader.add(line, index + 1)), ...reader.end()];
}

/** The statements of a file or a pipe, each as soon as its last line has come. */
export async function* statementsFrom(
  batches: AsyncIterable<Line[]>,
  reader = new StatementReader(),
): AsyncGenerator<StatementText> {
  let number = 0;
  for await (const lines of batches) for (const line of lines) yield* reader.add(line, ++number);
  yield* reader.end();
}
