import { usageError } from "../output/exit-code.ts";

interface Word {
  text: string;
  start: number;
}

/** A line of a script: `[$name =] HEAD WORD... [&]`. */
export interface Statement {
  variable: string | undefined;
  /** A method, a command, a value, or a whole call in JSON. */
  head: string;
  words: string[];
  background: boolean;
  /** It is written as `B=8`, so it may be a part of the call above that has strayed onto a line of its own. */
  looksLikeItem?: boolean;
}

/** The `$name =` that a statement may start with. */
export const ASSIGNMENT = /^\s*\$?([A-Za-z_]\w*)\s*=\s*/;

/** A key that marks JSON as a call. */
export const CALL_KEY = /[{<,\s]["']?(?:method|args|expect|expectError)["']?\s*:/;

/** Whether a first word is a value rather than a method. LSP has methods such as `$/progress`. */
export function isValue(head: string): boolean {
  return /^(?:\$(?!\/)|[@{[<"'\d]|-(?!-[a-z]))|^(true|false|null)$|^[^-].*=/s.test(head);
}

/** The variable that a line sets, even if the rest of it cannot be read. */
export function assignedBy(line: string): string[] {
  return ASSIGNMENT.exec(line)?.slice(1) ?? [];
}

interface Split {
  words: Word[];
  /** The brackets that are still open at the end. `depth` is their number. */
  open: string;
  depth: number;
  /** The last character outside a comment. */
  last: string;
}

/** Splits at spaces outside quotes and brackets. */
export function splitWords(line: string): Split {
  const words: Word[] = [];
  const open: string[] = [];
  let last = "";
  let start = -1;
  const finish = (end: number) => {
    if (start >= 0) words.push({ text: line.slice(start, end), start });
    start = -1;
  };
  const skipTo = (pattern: RegExp, at: number) => {
    pattern.lastIndex = at;
    return pattern.test(line) ? pattern.lastIndex - 1 : at;
  };
  for (let at = 0; at < line.length; at++) {
    const char = line[at];
    const nested = open.length > 0;
    // Elsewhere in a word these are ordinary text, as in O'Brien or a<b.
    const beginsValue = nested || start < 0 || line[at - 1] === "=";
    if (/\s/.test(char)) {
      if (!nested) finish(at);
    } else if (
      (nested || start < 0) &&
      (char === "#" || line.startsWith("//", at)) &&
      /^\s?$/.test(line[at - 1] ?? "")
    ) {
      at = skipTo(/[^\n]*/y, at);
    } else {
      if (start < 0) start = at;
      if (beginsValue && char === '"') at = skipTo(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?/y, at);
      else if (beginsValue && char === "'") at = skipTo(/'[^'\\\n]*(?:\\.[^'\\\n]*)*'?/y, at);
      else if (char === "[" ? beginsValue || line[at + 1] === '"' : beginsValue && opensObject(line, at))
        open.push(char);
      // A closer of the wrong kind ends the bracket too, so that the parser can point at it.
      else if (nested && "}]>".includes(char)) open.pop();
      last = char;
    }
  }
  finish(line.length);
  return { words, open: open.join(""), depth: open.length, last };
}

/** An object may be written in angle brackets too, but a `<` opens one only if a key or its end follows. */
function opensObject(line: string, at: number): boolean {
  if (line[at] !== "<") return line[at] === "{";
  return /^<\s*(?:$|>|["']|[^\s<>:]+\s*:(?!\/\/))/.test(line.slice(at, at + 200));
}

/** Undefined for a line that is blank or a comment. */
export function parseStatement(line: string): Statement | undefined {
  // Most lines of a large batch are calls in JSON, which need no splitting.
  if (/^\s*\{/.test(line) && !/^\s*(&|--)/.test(line.slice(line.lastIndexOf("}") + 1)) && CALL_KEY.test(line))
    return { variable: undefined, head: line, words: [], background: false };
  const [assignment = "", variable] = ASSIGNMENT.exec(line) ?? [];
  const words = splitWords(line.slice(assignment.length)).words.map(({ text }) => text);
  const last = words.at(-1) ?? "";
  const background = last === "&" || /([}\]"'>]|=[\d.]+[a-zµ]{0,2})&$/.test(last);
  if (background) words.splice(-1, 1, ...(last === "&" ? [] : [last.slice(0, -1)]));
  if (words.length === 0 && (variable || background))
    throw usageError(`nothing ${variable ? "follows =" : "comes before &"}`);
  if (words.length === 0) return undefined;
  // JSON may touch the method's name.
  const [, head, touching] = /^((?:\$\/|[\w./])[\w./-]*)([{<[].*)$/s.exec(words[0]) ?? [];
  return {
    variable,
    head: head ?? words[0],
    words: touching
      ? splitWords(words.join(" ").slice(head.length)).words.map(({ text }) => text)
      : words.slice(1),
    background,
    ...(/^\s*\w+=$/.test(assignment) && { looksLikeItem: true }),
  };
}

/** Whether a line of a script is empty or a comment. */
export function isBlankOrComment(line: string): boolean {
  return /^\s*(?:$|#|\/\/)/.test(line);
}

/** The variables that a line may use or set. In JSON, one stands only where a value does. */
export function variablesIn(line: string): string[] {
  if (!line.includes("$")) return [];
  const reference = /^\s*[{<]/.test(line)
    ? /[\s:,[/]\$\{?([A-Za-z_]\w*)/g
    : /(?:\$\{|(?<!["'])\$)([A-Za-z_]\w*)/g;
  return [...line.matchAll(reference)].map(([, name]) => name);
}
