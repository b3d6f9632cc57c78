import { RpcError } from "../../base/error.ts";
import { HIGHEST_MAX_DEPTH, tooDeep } from "../../base/limits.ts";
import { ifStackEnded, MAX_JSON_LEVELS } from "../data/depth.ts";
import { floatLosesValue } from "../data/numbers.ts";
import { type Fields, setField } from "../data/shapes.ts";
import { Decimal, exactNumber } from "../data/wrappers.ts";

export interface ParseJsonOptions {
  /**
   * Also take what people type: unquoted keys, single quotes, trailing commas, comments, and angle
   * brackets for braces. A key given twice is then an error.
   */
  relaxed?: boolean;
  /** Keep numbers such as `7.0` as `Decimal`s rather than as numbers. One past the range of a float always is. */
  exactNumbers?: boolean;
  /** Gives the value of a bare word that starts with `$` or `@`. */
  placeholder?: (word: string) => unknown;
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;
const WORD = /[^\s,:{}[\]<>"']+/y;
const PLACEHOLDER = /\$\{[^{}]*\}|[$@][\w$]*(?:\.[^\s,:{}[\]<>"'.]+|\[(?:-?\d+|"(?:[^"\\]|\\.)*")\])*/y;
const COMMENT = /(?:\/\/|#)[^\n]*|\/\*[\s\S]*?\*\//y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
/** What only a relaxed string may hold, as JSON writes it. */
const STRICT_FORMS: Record<string, string> = { "\\'": "'", '"': '\\"', "\t": "\\t" };
const CONSTANTS = new Map<string, unknown>([
  ["true", true],
  ["false", false],
  ["null", null],
]);
const PYTHON_CONSTANTS = new Map<string, unknown>([
  ["True", true],
  ["False", false],
  ["None", null],
]);
/** Turning digits into a bigint takes more than linear time. */
const MAX_DIGITS = 200_000;

class JsonParser {
  readonly #text: string;
  readonly #options: ParseJsonOptions;
  #at = 0;

  constructor(text: string, options: ParseJsonOptions) {
    this.#text = text;
    this.#options = options;
  }

  document(): unknown {
    const value = this.#value(0);
    if (this.#peek() !== undefined) this.#expected("the end");
    return value;
  }

  #value(depth: number): unknown {
    const char = this.#peek();
    const { relaxed, placeholder } = this.#options;
    if (char === '"' || (relaxed && char === "'")) return this.#string(char);
    if (char === "[" || char === "{" || (relaxed && char === "<")) {
      if (depth >= MAX_JSON_LEVELS) throw tooDeep("input", HIGHEST_MAX_DEPTH);
      this.#at++;
      return char === "[" ? this.#array(depth + 1) : this.#object(char === "{" ? "}" : ">", depth + 1);
    }
    const start = this.#at;
    const digits = this.#match(NUMBER);
    if (digits) return this.#number(digits);
    if (placeholder && (char === "$" || char === "@")) return placeholder(this.#match(PLACEHOLDER) as string);
    const word = this.#match(WORD);
    if (word !== undefined && CONSTANTS.has(word)) return CONSTANTS.get(word);
    // As Python and others write them.
    if (relaxed && word !== undefined && /^(NaN|-?Infinity)$/.test(word)) return Number(word);
    if (relaxed && word !== undefined && PYTHON_CONSTANTS.has(word)) return PYTHON_CONSTANTS.get(word);
    this.#at = start;
    if (word?.startsWith("```")) this.#expected("a value", "remove the Markdown fence round the JSON");
    return this.#expected(
      "a value",
      word && "text needs quotes; if the shell removed them, put the whole argument in '...'",
    );
  }

  #number(digits: string): unknown {
    if (digits.length > MAX_DIGITS) this.#fail(`a number has more than ${MAX_DIGITS} digits`);
    const number = exactNumber(digits);
    const mayRound =
      number instanceof Decimal && !this.#options.exactNumbers && !floatLosesValue(number, Number(number));
    return mayRound ? Number(number) : number;
  }

  #array(depth: number): unknown[] {
    const items: unknown[] = [];
    if (this.#take("]")) return items;
    do items.push(this.#value(depth));
    while (this.#continues("]"));
    return items;
  }

  #object(close: string, depth: number): Fields {
    const record: Fields = {};
    if (this.#take(close)) return record;
    do {
      const quote = this.#peek();
      const start = this.#at;
      const { relaxed } = this.#options;
      const quoted = quote === '"' || (relaxed && quote === "'");
      const bare = () =>
        relaxed && quote !== "\\" && !/[“”‘’]/.test(quote ?? "") ? this.#match(WORD) : undefined;
      const key = quoted ? this.#string(quote) : (bare() ?? this.#expected("a key"));
      if (relaxed && Object.hasOwn(record, key)) {
        this.#at = start;
        this.#fail(`the key ${JSON.stringify(key)} is given twice`);
      }
      if (!this.#take(":")) this.#expected('":"');
      setField(record, key, this.#value(depth));
    } while (this.#continues(close));
    return record;
  }

  #continues(close: string): boolean {
    if (this.#take(close)) return false;
    if (!this.#take(",")) this.#expected(`"," or "${close}"`);
    return !(this.#options.relaxed && this.#take(close));
  }

  /** The engine undoes the escapes: text that is joined piece by piece takes many times its size. */
  #string(quote: string): string {
    const text = this.#text;
    const opening = this.#at++;
    let [hasEscapes, isStrict] = [false, true];
    for (let char = text[this.#at]; char !== quote; char = text[this.#at]) {
      if (char === "\\") {
        hasEscapes = true;
        isStrict &&= text[this.#at + 1] !== "'";
        if (!this.#match(ESCAPE) && !(this.#options.relaxed && this.#match(/\\'/y)))
          this.#fail("unknown escape", "write a backslash as \\\\");
      } else if (char === undefined) {
        this.#at = opening;
        this.#fail("this string never ends");
      } else if (char < " " && !(char === "\t" && this.#options.relaxed)) {
        this.#fail("a control character inside a string must be escaped");
      } else {
        isStrict &&= char !== '"' && char !== "\t";
        this.#at++;
      }
    }
    const inside = text.slice(opening + 1, this.#at++);
    if (!hasEscapes) return inside;
    const strict = isStrict
      ? inside
      : inside.replace(/\\['"\\]|["\t]/g, (found) => STRICT_FORMS[found] ?? found);
    return JSON.parse(`"${strict}"`);
  }

  /** The next character after space and comments. */
  #peek(): string | undefined {
    for (;;) {
      const char = this.#text[this.#at];
      if (char === " " || char === "\n" || char === "\r" || char === "\t") this.#at++;
      else if (!this.#options.relaxed || char === undefined) return char;
      else if (char > "~" && /\s/.test(char)) this.#at++;
      else if ((char !== "/" && char !== "#") || !this.#match(COMMENT)) return char;
    }
  }

  #take(char: string): boolean {
    const found = this.#peek() === char;
    if (found) this.#at++;
    return found;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return undefined;
    const start = this.#at;
    this.#at = pattern.lastIndex;
    return this.#text.slice(start, this.#at);
  }

  #expected(what: string, hint?: string): never {
    const char = this.#text.codePointAt(this.#at);
    const found = char === undefined ? "the end" : JSON.stringify(String.fromCodePoint(char));
    const curly = /[“”‘’]/.test(found) ? 'these are typographic quotes: use "' : undefined;
    const escaped = this.#text.startsWith('\\"', this.#at)
      ? "inside '...', quotes need no backslash"
      : undefined;
    return this.#fail(`expected ${what}, found ${found}`, curly ?? escaped ?? hint);
  }

  #fail(problem: string, hint?: string): never {
    const read = this.#text.slice(0, this.#at);
    let line = 1;
    for (let at = read.indexOf("\n"); at >= 0; at = read.indexOf("\n", at + 1)) line++;
    const before = read.slice(read.lastIndexOf("\n") + 1);
    const place = `line ${line}, column ${before.length + 1}`;
    const lead = before.slice(-40).replaceAll("\t", " ");
    const excerpt = lead + this.#text.slice(this.#at, this.#at + 30).split(/\r?\n/)[0];
    const picture = this.#options.relaxed ? `\n  ${excerpt}\n  ${" ".repeat(lead.length)}^` : "";
    throw new RpcError("input", `bad JSON at ${place}: ${problem}${picture}`, { hint });
  }
}

/**
 * Reads JSON without losing a digit: integers past 2^53 become bigints.
 * Fails with an input error that gives the line and column.
 *
 * @example parseJson("{A: 7,}", { relaxed: true }) // { A: 7 }
 */
export function parseJson(text: string, options: ParseJsonOptions = {}): unknown {
  try {
    return new JsonParser(text, options).document();
  } catch (error) {
    throw ifStackEnded(error);
  }
}
