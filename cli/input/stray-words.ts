// Why a word that cannot be part of an argument is there, and what to write instead.

import { Untyped } from "../../lib/mod.ts";
import { withoutSecrets } from "../../lib/transport/address.ts";
import { shellWord } from "../../lib/transport/address-hints.ts";
import { usageError } from "../output/exit-code.ts";

const SHELL_OPERATOR = /^(\||\d?>|<(?!.*>$)|&&|;$)/;
const FLAG = /^--?[A-Za-z]|^--$/;
const CURLY_QUOTE = /[“”‘’]/;
const SPLIT_KEY = /^"?\w+"?:/;

export const ADDRESS_FIRST = "the address comes before the method";

export function looksLikeAddress(word: string): boolean {
  return /^([a-z][\w+]*:\/\/|(localhost|[\w-]+(\.[\w-]+)+|\[[\da-f:]+\]|[a-z][\w-]*)?:\d{2,5}$)/.test(word);
}

/** Text in quotes for an error, cut short if it is long. */
export function quoteStart(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
}

/** A word as an error may show it: without a flag's value or an address's password. */
export function shownWord(word: string): string {
  if (word.startsWith("-")) return quoteStart(word.split("=")[0]);
  return quoteStart(looksLikeAddress(word) ? withoutSecrets(word) : word);
}

/** A shell that splits `{"Name":"bob","N":1}` also takes the quotes from its text. */
function withQuotesBack(pair: string): string {
  const colon = pair.indexOf(":");
  const value = pair.slice(colon + 1);
  const isText = typeof new Untyped(value).guess === "string" && !/^[{["']/.test(value);
  return isText ? `${pair.slice(0, colon)}:${JSON.stringify(value)}` : pair;
}

export interface StrayWord {
  word: string;
  hint: string;
}

/**
 * Finds a `loose` word, one that is no item, that is plainly a typing mistake. `isLine` means that no shell has
 * read the words.
 */
export function findTypingMistake(loose: string[], words: string[], isLine: boolean): StrayWord | undefined {
  if (words.every((word) => SPLIT_KEY.test(word) && !word.includes("://"))) {
    const json = `{${words.map(withQuotesBack).join(",")}}`;
    const hint = isLine
      ? `JSON needs its braces: ${json}`
      : `the shell seems to have split your JSON; put it in single quotes: ${shellWord(json)}`;
    return { word: words[1], hint };
  }
  const slips: [RegExp, string][] = [
    [
      SHELL_OPERATOR,
      "no shell reads this word; pipe or redirect rpc itself, or in the REPL use | COMMAND or save FILE",
    ],
    [FLAG, isLine ? "a line takes no such flag" : "flags go before --"],
    [CURLY_QUOTE, "typographic quotes do not hold words together: use \" or '"],
    [/^:?=/, "write Field=value with no space before or after the ="],
    [/^\\$/, "a backslash goes on only to an indented line of a script"],
  ];
  for (const word of loose.filter((each) => !/^["'{[]/.test(each))) {
    const [, hint] = slips.find(([pattern]) => pattern.test(word) && !/^-inf/i.test(word)) ?? [];
    if (hint) return { word, hint };
  }
  return undefined;
}

/** Chooses the word to blame when the words make more than one argument. */
export function findStrayWord(loose: string[], words: string[], isLine: boolean): StrayWord {
  const slip = findTypingMistake(loose, words, isLine);
  if (slip) return slip;
  const address = loose.find(looksLikeAddress);
  if (address) return { word: address, hint: ADDRESS_FIRST };
  const spacedKey = loose.find((word) => /^[\w.]+\[[^\]"]* [^\]"]*\]:?=/.test(word));
  if (spacedKey) return { word: spacedKey, hint: 'a key with a space needs quotes, as in Labels["a b"]=1' };
  const piped = isLine && words.slice(0, -1).find((word) => /^[^"'{[]+\|[a-z]*$/.test(word));
  if (piped) return { word: piped, hint: "a | inside a word is text; for a pipe, put a space before it" };
  const file = loose.find((word) => /^[^@"'{[].*\.json$/i.test(word));
  if (file) return { word: file, hint: `for the JSON in that file, write @${file}` };
  // A first word that is a whole value is no fault, unless it is text that items follow.
  const word = loose[0] === words[0] ? (loose[1] ?? loose[0]) : loose[0];
  const field = /^[\w.]+(?==)/.exec(words[words.indexOf(word) - 1] ?? "")?.[0];
  const hint = field
    ? `a value with spaces needs quotes, as in ${field}="a b"`
    : "give one JSON value, or Field=value items";
  return { word, hint };
}

/** Refuses any word past the first `count`. */
export function expectAtMost(count: number, words: string[], usage: string): void {
  if (words.length <= count) return;
  const word = words[count].includes(":") ? withoutSecrets(words[count]) : words[count];
  throw usageError(`unexpected ${JSON.stringify(word)}`, `the usage is rpc ${usage}`);
}
