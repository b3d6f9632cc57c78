import { type ArgumentSyntax, wordAsText } from "../input/arguments.ts";
import { usageError } from "../output/exit-code.ts";
import type { Expectation } from "./expectation.ts";
import { type ExpectedPart, expecting, prefixErrors, readCheck, readChecks } from "./read-checks.ts";

const FLAG = /^(--expect(?:-error)?)(?:=(.*))?$/s;

const isExpectFlag = (word: string) => word.startsWith("--expect") && FLAG.test(word);

/** Each flag with its value. Nothing else may follow one, since it could be an argument or a part of the check. */
function flagsIn(words: string[]): { flag: string; value: string }[] {
  const flags: { flag: string; value: string }[] = [];
  for (let at = 0; at < words.length; at++) {
    const [, flag, attached] = FLAG.exec(words[at]) ?? [];
    if (!flag)
      throw usageError(
        `${words[at].split(/(?<=^-[^=]*)=/)[0]} follows ${flags.at(-1)?.flag}, which takes one word`,
        "arguments come first; write --expect before each item, and put text with spaces in quotes",
      );
    const value = attached ?? words[++at];
    if (!value || isExpectFlag(value)) throw usageError(`nothing follows ${flag}`);
    flags.push({ flag, value });
  }
  return flags;
}

/** A word in single quotes reads as it would after a shell had removed them. */
function expectedPartsIn(word: string, syntax: ArgumentSyntax): ExpectedPart[] {
  const quoted = /^'(.*)'$/s.exec(word)?.[1];
  return quoted === undefined
    ? [readCheck(word, syntax)]
    : readChecks(quoted, { ...syntax, keepsQuotes: false });
}

/** Splits the words after a line's method into its argument and its `--expect` or `--expect-error` checks. */
export function takeExpectation(
  words: string[],
  { variable, isVariable, positional, takesAsText }: ArgumentSyntax,
): { words: string[]; expectation: Expectation } {
  const start = words.findIndex(isExpectFlag);
  // With no check after it, the flag may be text, where a word can be the argument or a parameter.
  const isBareAtEnd = start === words.length - 1 && !words[start]?.includes("=");
  const mayBeText = takesAsText && isBareAtEnd && (start === 0 || positional);
  if (start < 0 || mayBeText) return { words, expectation: undefined };
  const syntax = { keepsQuotes: true, variable, isVariable };
  const flags = flagsIn(words.slice(start));
  const error = flags.find(({ flag }) => flag === "--expect-error");
  if (error && flags.length > 1) throw usageError("--expect-error must be a line's only expectation");
  const expectation = error
    ? { error: wordAsText(error.value, syntax) }
    : prefixErrors(() => expecting(flags.flatMap(({ value }) => expectedPartsIn(value, syntax))));
  return { words: words.slice(0, start), expectation };
}
