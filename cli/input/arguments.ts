import { parseJson, RpcError, stringifyJson, Untyped } from "../../lib/mod.ts";
import { usageError } from "../exit-code.ts";
import { assign, EACH, formatPath, parsePath, type Step } from "./path.ts";
import { decodeText, readBytes, textIfAny } from "./text.ts";

export interface ArgumentSyntax {
  /** The protocol takes a list of parameters. */
  positional?: boolean;
  /** The words come from a line, so no shell has removed their quotes. */
  keepsQuotes?: boolean;
  /** The value of a reference such as `$_.Quo`. Without this, `$` is ordinary text. */
  variable?: (reference: string) => unknown;
  /** Makes the function that `@callback` stands for. */
  callback?: () => unknown;
  /** The argument is bytes, so a file is not read as JSON. */
  bytes?: boolean;
  /** What `-` stands for. */
  stdin?: Uint8Array;
}

/** One word's meaning: a whole value, or an item with its path. */
interface Part {
  path?: Step[];
  value: unknown;
  /** How to write it again, where its JSON would not do. */
  spelling?: string;
}

const CALLBACK = "@callback";
const ITEM =
  /^((?:[^\s=:"'{<[@$]|\[(?:\d*|"(?:[^"\\]|\\.)*")\])(?:[^\s=:"'{}<>[\]]|\[(?:\d*|"(?:[^"\\]|\\.)*")\])*)(:?=)(.*)$/s;
const JSON_START = /^\s*(?:[{["']|<\s*(?:>|["']|[^\s<>:]+\s*:(?!\/\/)))/;

export function parseUserJson(text: string, syntax: ArgumentSyntax = {}): unknown {
  const placeholder = (word: string) => {
    if (word === CALLBACK) return callbackFor(syntax);
    if (word.startsWith("$") && syntax.variable) return syntax.variable(word);
    throw usageError(
      `bad JSON: ${word} is not a value`,
      "text needs quotes; a shell does not expand $NAME inside '...'",
    );
  };
  return parseJson(text, { relaxed: true, exactNumbers: true, placeholder });
}

/** A word of a line, without the quotes that let it hold spaces. */
export function unquote(word: string): string {
  return /^["']/.test(word) ? String(parseUserJson(word)) : word;
}

/** The JSON in a file's bytes; an error names the file. */
export function parseJsonFile(bytes: Uint8Array, source: string, syntax?: ArgumentSyntax): unknown {
  const text = decodeText(bytes, source);
  if (text.trim() === "") throw usageError(`${source} is empty`, "for the zero value, give no argument");
  try {
    return parseUserJson(text, syntax);
  } catch (error) {
    throw error instanceof RpcError
      ? usageError(
          `${source}: ${error.message}`,
          error.hint?.replace(/; if the shell.*/, ": the file is read as JSON"),
        )
      : error;
  }
}

function callbackFor({ callback }: ArgumentSyntax): unknown {
  if (!callback)
    throw usageError(
      `${CALLBACK} needs a qtalk:// or duplex:// address`,
      "for a file of that name, write @./callback",
    );
  return callback();
}

function contentOf(
  word: string,
  { stdin }: ArgumentSyntax,
  hint?: string,
): { bytes: Uint8Array; source: string } {
  if (word !== "-" && word !== "@-") return { bytes: readBytes(word.slice(1), hint), source: word.slice(1) };
  if (!stdin) throw usageError("stdin is not available here", "use @file");
  return { bytes: stdin, source: "stdin" };
}

function readValue(word: string, syntax: ArgumentSyntax): Part {
  if (word === CALLBACK) return { value: callbackFor(syntax), spelling: word };
  if (word === "-" || word.startsWith("@")) {
    const { bytes, source } = contentOf(word, syntax);
    return { value: syntax.bytes ? bytes : parseJsonFile(bytes, source, syntax) };
  }
  if (word.startsWith("$") && syntax.variable) return { value: syntax.variable(word) };
  // JSON in the quotes that a shell would have removed, as pasted into the REPL or passed on by cmd.exe.
  if (/^'(\{.*\}|\[.*\])'$/s.test(word)) return { value: parseUserJson(word.slice(1, -1), syntax) };
  return JSON_START.test(word)
    ? { value: parseUserJson(word, syntax) }
    : { value: new Untyped(word), spelling: word };
}

function readItem([word, key, operator, text]: RegExpExecArray, syntax: ArgumentSyntax): Part {
  const path = parsePath(key);
  if (operator === ":=")
    return {
      path,
      value: text.startsWith("@") ? readValue(text, syntax).value : parseUserJson(text, syntax),
    };
  if (text === CALLBACK) return { path, value: callbackFor(syntax), spelling: word };
  if (text.startsWith("@")) {
    const { bytes } = contentOf(text, syntax, `for text that starts with @, write ${key}:='"${text}"'`);
    const content = textIfAny(bytes);
    return { path, value: content === undefined ? bytes : new Untyped(content, bytes), spelling: word };
  }
  if (syntax.variable && /^\$[A-Za-z_]/.test(text)) return { path, value: syntax.variable(text) };
  if (syntax.keepsQuotes && JSON_START.test(text)) return { path, value: parseUserJson(text, syntax) };
  return { path, value: new Untyped(text), spelling: word };
}

/** JSON that was not quoted reaches us cut at its spaces. */
function rejoin(words: string[], syntax: ArgumentSyntax): string[] {
  if (syntax.keepsQuotes || words.length < 2 || !/^[{[]/.test(words[0])) return words;
  const opens = (text: string) => text.replace(/[^{[]/g, "").length - text.replace(/[^}\]]/g, "").length;
  const quotesPairUp = (text: string) => text.replace(/\\.|[^"]/gs, "").length % 2 === 0;
  const bare = (text: string) => text.replace(/"(?:[^"\\]|\\.)*"/g, "");
  return quotesPairUp(words[0]) && opens(bare(words[0])) <= 0 ? words : [words.join(" ")];
}

function readParts(words: string[], syntax: ArgumentSyntax): Part[] {
  return rejoin(words, syntax).map((word) => {
    // The usual case, before the patterns that tell the others apart have to be compiled.
    if (word.startsWith("{")) return { value: parseUserJson(word, syntax) };
    const item = ITEM.exec(word);
    return item ? readItem(item, syntax) : readValue(word, syntax);
  });
}

function applyItems(base: unknown, items: Part[]): unknown {
  const given = new Set<string>();
  const own = new WeakSet<object>();
  return items.reduce((root, { path = [], value }) => {
    const name = formatPath(path);
    const clash = [...given].find(
      (other) => other === name || other.startsWith(`${name}.`) || other.startsWith(`${name}[`),
    );
    if (clash && !path.includes(EACH))
      throw usageError(`${name} is given twice`, `for a list, write ${name}[]=a ${name}[]=b`);
    given.add(name);
    return assign(root, path, value, own);
  }, base);
}

function combine(parts: Part[], words: string[], { positional }: ArgumentSyntax): unknown {
  const values = parts.filter((part) => !part.path).map((part) => part.value);
  const items = parts.filter((part) => part.path);
  if (positional) {
    if (items.length > 0) return [...values, applyItems(undefined, items)];
    return values.length === 1 && Array.isArray(values[0]) ? values[0] : values;
  }
  if (values.length > 1 || (values[0] instanceof Untyped && items.length > 0)) {
    const expanded = words.every((word) => /^"?\w+"?:/.test(word));
    const hint = expanded
      ? `the shell seems to have split your JSON; put it in single quotes: '{${words.join(",")}}'`
      : "give one JSON value, or Field=value items";
    throw usageError(`a method takes one argument, but ${parts.length} words were given`, hint);
  }
  return items.length > 0 ? applyItems(values[0], items) : values[0];
}

/**
 * The one argument syntax of `rpc call`, the REPL and `rpc batch`. `frozen` gives the same argument on one
 * line, with its variables filled in.
 */
export function parseArguments(
  words: string[],
  syntax: ArgumentSyntax,
): { value: unknown; frozen(): string } {
  const parts = readParts(words, syntax);
  const freeze = ({ path, value, spelling }: Part, index: number) => {
    if (spelling !== undefined) return spelling;
    if (words[index].includes(CALLBACK)) return words[index].replace(/\s*\n\s*/g, " ");
    return (path ? `${formatPath(path)}:=` : "") + stringifyJson(value);
  };
  return { value: combine(parts, words, syntax), frozen: () => parts.map(freeze).join(" ") };
}

/** Whether the words ask for stdin, which is never read otherwise. */
export function wantsStdin(words: string[]): boolean {
  return words.some((word) => word === "-" || word === "@-" || word.endsWith("=@-"));
}
