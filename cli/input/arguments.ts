import { decodeText, textIfAny } from "../../lib/codec/text.ts";
import { parseJson, RpcError, Untyped } from "../../lib/mod.ts";
import { shellWord } from "../../lib/transport/address-hints.ts";
import { fromAnyBase64 } from "../../lib/value/data/bytes.ts";
import { WordOrItem } from "../../lib/value/data/wrappers.ts";
import { EACH, formatPath, parsePath, type Step } from "../../lib/value/path/syntax.ts";
import { usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import { type BytesForm, statedBytes, toHex } from "./bytes.ts";
import { CONVERT_YAML, looksLikeYaml, readFileBytes } from "./files.ts";
import { interpolate, type LineRules, refuseFlag, variableAsText, withoutVariables } from "./line-words.ts";
import { toLiteral } from "./literal.ts";
import { assign } from "./path.ts";
import { findStrayWord, findTypingMistake, shownWord } from "./stray-words.ts";

export interface ArgumentSyntax extends LineRules {
  /** The protocol takes a list of parameters. */
  positional?: boolean;
  /** The protocol takes one value, and several words are sent as a list. */
  mayBeList?: boolean;
  /** Several words are sent as a list only with `--no-wrap`. */
  positionalIfRaw?: boolean;
  /** The argument's Go type is known, or can be asked. */
  hasTypes?: boolean;
  /** Method names have Go's form, `Service.Method`. */
  hasGoMethods?: boolean;
  /** The words come from a line, so no shell has removed their quotes. */
  keepsQuotes?: boolean;
  /** Makes the function that `@callback` stands for. */
  callback?: () => unknown;
  /** Words such as `@host` that stand for a broker id. */
  ids?: Map<string, number>;
  /** The argument is bytes, so a word is base64 and a file is not read as JSON. */
  bytes?: boolean;
  /** What `-` stands for. */
  stdin?: Uint8Array;
  /** Reads the file that `@file` names. By default it is read from the disk each time. */
  readFile?: typeof readFileBytes;
}

/** One word's meaning: a whole value, or an item with its path. */
interface ParsedWord {
  path?: Step[];
  value: unknown;
  /** The word as it was typed, if that would give the same value in another session. */
  spelling?: string;
}

const CALLBACK = "@callback";
const INDEX = String.raw`\[(?:\d*|"(?:[^"\\]|\\.)*")\]`;
/** As in HTTPie's `retry[max]=3`. */
const NAME_IN_BRACKETS = String.raw`\[[^\s="'{}<>[\]]+\]`;
const itemWith = (step: string) =>
  new RegExp(
    String.raw`^((?:[^\s=:"'{<[@$]|${INDEX})(?:[^\s=:"'{}<>[\]]|${step})*)(:?=|:(?:text|hex|base64)=)(.*)$`,
    "s",
  );
const PLAIN_ITEM = itemWith(INDEX);
const ITEM = itemWith(`(?:${INDEX}|(?!\\[\\d+\\])${NAME_IN_BRACKETS})`);
const WHOLE_BYTES = /^:(text|hex|base64)=(.*)$/s;
export const JSON_START = /^\s*(?:[{["']|<\s*(?:>|["']|[^\s<>:]+\s*:(?!\/\/)))/;

/** The syntax of a call that has `--no-wrap` or `--type`. */
export function withCallFlags(
  syntax: ArgumentSyntax,
  { wrap, type }: { wrap?: boolean; type?: unknown },
): ArgumentSyntax {
  const typed = { ...syntax, hasTypes: syntax.hasTypes || type !== undefined };
  return wrap === false
    ? { ...typed, positional: false, mayBeList: syntax.mayBeList || syntax.positionalIfRaw }
    : typed;
}

export const isItem = (word: string) => ITEM.test(word);

export function parseUserJson(text: string, syntax: ArgumentSyntax = {}): unknown {
  const placeholder = (word: string) => {
    if (word === CALLBACK) return callbackFor(syntax);
    if (syntax.ids?.has(word)) return syntax.ids.get(word);
    if (word.startsWith("$") && syntax.variable) return syntax.variable(word.replace(/^\$\{(.*)\}$/, "$$$1"));
    throw usageError(
      `bad JSON: ${word} is not a value`,
      "text needs quotes; a shell does not expand $NAME inside '...'",
    );
  };
  return parseJson(text, { relaxed: true, exactNumbers: true, placeholder });
}

/** A word of a line as text: what is in its quotes as it stands, or else with its variables filled in. */
export function wordAsText(word: string, rules: LineRules): string {
  return /^["']/.test(word) ? String(parseUserJson(word)) : interpolate(word, rules);
}

/** The parser's hint may blame the shell, which never sees a file's text. */
export function hintForJsonFile({ hint }: RpcError): string | undefined {
  return hint?.replace(/; if the shell.*/, ": the file is read as JSON");
}

/** The JSON in a file's bytes; an error names the file. */
export function parseJsonFile(bytes: Uint8Array, source: string, syntax?: ArgumentSyntax): unknown {
  const text = decodeText(bytes, source);
  if (text.trim() === "") throw usageError(`${source} is empty`, "for the zero value, give no argument");
  try {
    return parseUserJson(text, syntax);
  } catch (error) {
    if (looksLikeYaml(text))
      throw usageError(`${source} looks like YAML, and only JSON is read`, CONVERT_YAML);
    if (!(error instanceof RpcError)) throw error;
    throw usageError(`${source}: ${error.message}`, hintForJsonFile(error));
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
  syntax: ArgumentSyntax,
  hint?: string,
): { bytes: Uint8Array; source: string } {
  if (syntax.ids && /^@host\d*$/.test(word))
    throw usageError(
      `${word} has no --host-service to stand for`,
      `for a file of that name, write @./${word.slice(1)}`,
    );
  if (word !== "-" && word !== "@-") {
    const source = interpolate(word.slice(1), syntax);
    return { bytes: (syntax.readFile ?? readFileBytes)(source, hint), source };
  }
  if (!syntax.stdin) throw usageError("stdin is not available here", "use @file");
  return { bytes: syntax.stdin, source: "stdin" };
}

/** Whether text is a variable as a whole, such as `$job.ID`, rather than a word with one in it. */
function isReference(text: string, syntax: ArgumentSyntax): boolean {
  return syntax.variable !== undefined && /^\$[A-Za-z_]/.test(text);
}

/** Reads text whose type is decided later, by its field. `word` is the whole word that `text` is part of. */
function readUntyped(text: string, word: string, syntax: ArgumentSyntax): ParsedWord {
  const filled = interpolate(text, syntax);
  // Whether a `$` is text depends on the variables of the session that reads it.
  return { value: new Untyped(filled), spelling: text.includes("$") ? undefined : word };
}

function readValue(word: string, syntax: ArgumentSyntax): ParsedWord {
  if (word === CALLBACK) return { value: callbackFor(syntax), spelling: word };
  if (syntax.ids?.has(word)) return { value: syntax.ids.get(word), spelling: word };
  if (word === "-" || word.startsWith("@")) {
    const { bytes, source } = contentOf(word, syntax);
    return { value: syntax.bytes ? bytes : parseJsonFile(bytes, source, syntax) };
  }
  if (word.startsWith("$") && !word.startsWith("${") && syntax.variable)
    return { value: syntax.variable(word) };
  // JSON in the quotes that a shell would have removed, as pasted into the REPL or passed on by cmd.exe.
  if (/^'(\{.*\}|\[.*\])'$/s.test(word)) return { value: parseUserJson(word.slice(1, -1), syntax) };
  return JSON_START.test(word) ? { value: parseUserJson(word, syntax) } : readUntyped(word, word, syntax);
}

/** What follows `Field:text=`, `Field:hex=` or `Field:base64=`. */
function readStatedBytes(field: string, form: BytesForm, text: string, syntax: ArgumentSyntax): Uint8Array {
  if (text.startsWith("@")) {
    const literal = `for text that starts with @, write ${field}:hex=${toHex(Buffer.from(text))}`;
    const { bytes, source } = contentOf(text, syntax, form === "text" ? literal : undefined);
    const content = textIfAny(bytes);
    if (content !== undefined) return statedBytes(form, content, field);
    throw usageError(`${source} is not text`, field && `for its bytes as they are, write ${field}=${text}`);
  }
  if (isReference(text, syntax)) {
    const value = syntax.variable?.(text);
    return value instanceof Uint8Array ? value : statedBytes(form, variableAsText(value, text), field);
  }
  return statedBytes(form, syntax.keepsQuotes ? wordAsText(text, syntax) : interpolate(text, syntax), field);
}

function readItem([word, key, operator, text]: RegExpExecArray, syntax: ArgumentSyntax): ParsedWord {
  const path = parsePath(key);
  if (operator === ":=" && text.startsWith("@")) return { path, value: readValue(text, syntax).value };
  if (operator === ":=") return { path, value: parseUserJson(text, syntax) };
  if (operator !== "=")
    return { path, value: readStatedBytes(key, operator.slice(1, -1) as BytesForm, text, syntax) };
  if (syntax.ids?.has(text)) return { path, value: syntax.ids.get(text), spelling: word };
  if (text === CALLBACK) return { path, value: callbackFor(syntax), spelling: word };
  if (text.startsWith("@")) {
    const json = syntax.keepsQuotes ? JSON.stringify(text) : shellWord(JSON.stringify(text));
    const { bytes, source } = contentOf(text, syntax, `for text that starts with @, write ${key}:=${json}`);
    const content = textIfAny(bytes);
    const value = content === undefined ? bytes : new Untyped(content, bytes);
    return { path, value, spelling: `${key}=@${source}` };
  }
  if (isReference(text, syntax)) return { path, value: syntax.variable?.(text) };
  if (syntax.keepsQuotes && JSON_START.test(text)) return { path, value: parseUserJson(text, syntax) };
  return { path, ...readUntyped(text, word, syntax) };
}

/** A variable in a field's name would be sent as that name, or make the item one word of text. */
function refuseVariableInKey(word: string, syntax: ArgumentSyntax): void {
  if (!word.includes("$")) return;
  // A key in quotes is text.
  const unquoted = word.replace(/\["(?:[^"\\]|\\.)*"\]/g, "[0]");
  const key = ITEM.exec(withoutVariables(unquoted, syntax))?.[1];
  if (key === undefined || unquoted.startsWith(key)) return;
  throw usageError(
    `a variable cannot stand in a field's name: ${word}`,
    'write the name out; for a name with $ in it, write ["a$b"]=1',
  );
}

export function readWord(word: string, syntax: ArgumentSyntax): ParsedWord {
  // The usual case comes first, so that it does not have to compile the patterns below.
  if (word.startsWith("{")) return { value: parseUserJson(word, syntax) };
  if (syntax.keepsQuotes && word.startsWith("-")) refuseFlag(word, syntax);
  // Base64 is tried before items, since its padding would make it look like one.
  const payload = syntax.bytes && /^[A-Za-z\d+/]+=*$/.test(word) ? fromAnyBase64(word) : undefined;
  if (payload && word.length % 4 === 0) return { value: payload };
  const stated = word.startsWith(":") ? WHOLE_BYTES.exec(word) : undefined;
  if (stated) return { value: readStatedBytes("", stated[1] as BytesForm, stated[2], syntax) };
  refuseVariableInKey(word, syntax);
  const item = ITEM.exec(word);
  return item ? readItem(item, syntax) : readValue(word, syntax);
}

/** JSON that was not quoted reaches us cut at its spaces. */
function rejoin(words: string[], syntax: ArgumentSyntax): string[] {
  if (syntax.keepsQuotes || words.length < 2 || !/^[{[]/.test(words[0])) return words;
  const opens = (text: string) => text.replace(/[^{[]/g, "").length - text.replace(/[^}\]]/g, "").length;
  const quotesPairUp = (text: string) => text.replace(/\\.|[^"]/gs, "").length % 2 === 0;
  const bare = (text: string) => text.replace(/"(?:[^"\\]|\\.)*"/g, "");
  return quotesPairUp(words[0]) && opens(bare(words[0])) <= 0 ? words : [words.join(" ")];
}

export function applyItems(base: unknown, items: ParsedWord[]): unknown {
  // This holds every path that was given, and every path on the way to one.
  const given = new Set<string>();
  const own = new WeakSet<object>();
  return items.reduce((root, { path = [], value }) => {
    const name = formatPath(path);
    if (given.has(name) && !path.includes(EACH))
      throw usageError(`${name} is given twice`, `for a list, write ${name}[]=a ${name}[]=b`);
    for (let length = 1; length <= path.length; length++) given.add(formatPath(path.slice(0, length)));
    return assign(root, path, value, own);
  }, base);
}

function combineWords(parts: ParsedWord[], words: string[], syntax: ArgumentSyntax): unknown {
  const values = parts.filter((part) => !part.path).map((part) => part.value);
  const items = parts.filter((part) => part.path);
  if (syntax.positional) {
    if (items.length > 0) return [...values, applyItems(undefined, items)];
    return values.length === 1 && Array.isArray(values[0]) ? values[0] : values;
  }
  if (values.length > 1 || (values[0] instanceof Untyped && items.length > 0)) {
    const loose = words.filter((_, index) => !parts[index].path);
    const isLine = syntax.keepsQuotes === true;
    if (syntax.mayBeList && items.length === 0 && !findTypingMistake(loose, words, isLine)) return values;
    const { word, hint } = findStrayWord(loose, words, isLine);
    throw usageError(`unexpected ${shownWord(word)}: a method takes one argument`, hint);
  }
  return items.length > 0 ? applyItems(values[0], items) : values[0];
}

/** Where a word may stand alone, `a[b]=c` is also text, and only the argument's type can tell which is meant. */
function readAmbiguousWord(word: string, syntax: ArgumentSyntax): ParsedWord {
  const text = readValue(word, syntax);
  if (!(text.value instanceof Untyped)) return text;
  if (syntax.hasTypes && !syntax.positional) {
    const readItems = () => applyItems(undefined, [readWord(word, syntax)]);
    return { value: new WordOrItem(text.value.text, readItems), spelling: text.spelling };
  }
  const [, key, operator] = ITEM.exec(word) as RegExpExecArray;
  note(
    `no type is known, so ${key}${operator}... is sent as text; for a field, write ${formatPath(parsePath(key))}${operator}...`,
  );
  return text;
}

function readWords(words: string[], syntax: ArgumentSyntax): ParsedWord[] {
  const mayBeText = syntax.positional || words.length === 1;
  const isAmbiguous = (word: string) =>
    mayBeText && word.includes("[") && isItem(word) && !PLAIN_ITEM.test(word);
  return words.map((word) => {
    if (!isAmbiguous(word)) return readWord(word, syntax);
    refuseVariableInKey(word, syntax);
    return readAmbiguousWord(word, syntax);
  });
}

/**
 * Reads an argument in the syntax that `rpc call`, the REPL and `rpc batch` share. `expanded` writes the same
 * argument on one line, with its variables filled in.
 */
export function parseArguments(
  words: string[],
  syntax: ArgumentSyntax,
): { value: unknown; expanded(): string } {
  const joined = rejoin(words, syntax);
  const parts = readWords(joined, syntax);
  const expandedWord = ({ path, value, spelling }: ParsedWord, index: number) => {
    if (spelling !== undefined) return spelling;
    if (value instanceof WordOrItem) return value.text;
    const hasCallback = syntax.callback && !(value instanceof Uint8Array) && words[index].includes(CALLBACK);
    return hasCallback ? words[index].replace(/\s*\n\s*/g, " ") : toLiteral(value, path);
  };
  return { value: combineWords(parts, joined, syntax), expanded: () => parts.map(expandedWord).join(" ") };
}

/** Whether the words ask for stdin, which is never read otherwise. */
export function wantsStdin(words: string[]): boolean {
  return words.some((word) => word === "-" || word === "@-" || word.endsWith("=@-"));
}
