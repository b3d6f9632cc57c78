import { amend } from "../../lib/base/error.ts";
import { type GoType, RpcError, Untyped } from "../../lib/mod.ts";
import { isPlainObject } from "../../lib/value/data/shapes.ts";
import { allOf } from "../../lib/value/match/check.ts";
import { comparable } from "../../lib/value/match/comparable.ts";
import { compile } from "../../lib/value/match/compile.ts";
import { isOperator, looksLikeOperator } from "../../lib/value/match/operators.ts";
import type { PathSet } from "../../lib/value/path/path-set.ts";
import { EACH, formatPath, parsePath, type Step } from "../../lib/value/path/syntax.ts";
import {
  type ArgumentSyntax,
  isItem,
  JSON_START,
  parseJsonFile,
  parseUserJson,
  readWord,
  wordAsText,
} from "../input/arguments.ts";
import { isStrictJson, readFileBytes } from "../input/files.ts";
import { noteKeyGuess } from "../input/path.ts";
import { usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import { refuseComparison } from "./check-slips.ts";
import type { ReplyExpectation } from "./expectation.ts";
import { splitWords } from "./line.ts";

/** What a reply must hold: as a whole, or at a path. */
export interface ExpectedPart {
  path?: Step[];
  value: unknown;
  /** It was written as JSON is printed, so it may be a pasted reply whose keys are spelt like operators. */
  mayBeData?: boolean;
}

/** In an item, operators are the last steps of the path, as in `Jobs.$length.$gt=0`. Fields may follow `$contains`. */
function withOperatorsInValue({ path = [], value, mayBeData = false }: ExpectedPart): Required<ExpectedPart> {
  // In an argument `List[]` appends, which means nothing in a check.
  if (path.at(-1) === EACH)
    throw usageError(
      `${formatPath(path)} names no one element`,
      'write List[0]=a, List.$contains=a, or List:=["a"] for the whole list',
    );
  const last = path.at(-1);
  const isInValue = typeof last === "string" && (looksLikeOperator(last) || path.includes("$contains"));
  if (!isInValue) return { path, value, mayBeData };
  return withOperatorsInValue({ path: path.slice(0, -1), value: { [last]: value } });
}

/** Fails with a usage error if no reply could be checked against it. */
export function expecting(wanted: ExpectedPart[]): ReplyExpectation {
  return expectationOf(
    wanted.map(withOperatorsInValue).map((each) => ({ ...each, value: comparable(each.value) })),
  );
}

function expectationOf(parts: Required<ExpectedPart>[], type?: GoType, ignored?: PathSet): ReplyExpectation {
  const shown = (value: unknown) => (ignored ? ignored.hide({ value, type }, "result") : value);
  const checks = parts.map(({ path, value, mayBeData }) =>
    // `--ignore` applies to a whole expected value too. For a check at a path, it applies only to the reply.
    compile(path.length > 0 ? value : shown(value), { mayBeData, onGuess: noteKeyGuess }, path),
  );
  const check = allOf(checks);
  return {
    differences: (reply) => check({ value: shown(comparable(reply)), type }, []),
    ofType: (replyType) => expectationOf(parts, replyType, ignored),
    ignoring: (paths) => expectationOf(parts, type, paths),
  };
}

/** Reads one word of a check. A pattern may start with a bracket, and is still no JSON. */
export function readCheck(word: string, syntax: ArgumentSyntax): ExpectedPart {
  refuseComparison(word);
  const [, key, pattern] = /^([^=]*\.\$regex)=([[{<].*)$/s.exec(word) ?? [];
  if (key) return { path: parsePath(key), value: wordAsText(pattern, syntax) };
  return { ...readWord(word, syntax), mayBeData: isStrictJson(word) };
}

/** Several items may share one pair of quotes. Other text with a space in it is the value of the first. */
function readItems(text: string, syntax: ArgumentSyntax): ExpectedPart[] {
  const words = splitWords(text).words.map((word) => word.text);
  if (!words.every(isItem)) return [readCheck(text, syntax)];
  return words.map((word) => readCheck(word, { ...syntax, keepsQuotes: true }));
}

/** Reads what follows one `--expect`, as a shell passes it on. */
export function readChecks(text: string, syntax: ArgumentSyntax = {}): ExpectedPart[] {
  if (text.startsWith("@"))
    return [{ value: parseJsonFile(readFileBytes(text.slice(1)), text.slice(1), syntax), mayBeData: true }];
  // A path may start as in JSONPath, or with an operator for the whole reply.
  if (text.startsWith("$.")) return readChecks(text.slice(1), syntax);
  if (isOperator(text.split(/[.:=]/)[0])) return readChecks(`.${text}`, syntax);
  if (isItem(text)) return readItems(text, syntax);
  refuseComparison(text);
  if (/^'.*'$/s.test(text)) return [readWord(text, syntax)];
  if (/^\S+\.json$/i.test(text) && !JSON_START.test(text))
    throw usageError(`${text} is not JSON`, `for the file, write @${text}; for the text, write '"${text}"'`);
  // Plain text is read as a word. A fragment of JSON, such as a key that the shell has split off, goes to the JSON
  // parser.
  const isWord = /^[\p{L}\p{N}+-]/u.test(text) && !/^\w+:(?!\/\/)/.test(text);
  const isText = isWord && typeof new Untyped(text.trim()).guess === "string";
  return [
    isText ? readWord(text, syntax) : { value: parseUserJson(text, syntax), mayBeData: isStrictJson(text) },
  ];
}

/** Puts the flag's name before the message of what `read` throws. */
export function prefixErrors<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof RpcError ? amend(error, {}, `--expect: ${error.message}`) : error;
  }
}

function isPlainJson(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isPlainJson);
  if (!isPlainObject(value)) return !(value instanceof Untyped);
  return Object.entries(value).every(([key, item]) => !isOperator(key) && isPlainJson(item));
}

/** The expectation of a command's `--expect` flags. They add up, except that plain JSON replaces earlier plain JSON. */
export function expectingFlags(texts: string[]): ReplyExpectation {
  return prefixErrors(() => {
    const wanted = texts.flatMap((text) => readChecks(text));
    const replaced = wanted.filter(({ path, value }) => !path && isPlainJson(value)).slice(0, -1);
    if (replaced.length > 0) note("--expect was given several whole values, and only the last is checked");
    return expecting(wanted.filter((each) => !replaced.includes(each)));
  });
}
