import { messageOf } from "../../lib/base/error.ts";
import type { CallOptions } from "../../lib/mod.ts";
import type { FlagDefinition } from "../app/command-line.ts";
import { type ArgumentSyntax, wordAsText } from "../input/arguments.ts";
import { variableAsText } from "../input/line-words.ts";
import { usageError } from "../output/exit-code.ts";
import { parsePairs } from "../target/connect.ts";
import { META_FLAG, TIMEOUT_FLAG } from "../target/connection-flags.ts";
import { CALL_FLAGS, type CallFlags } from "./call-flags.ts";
import type { Expectation } from "./expectation.ts";
import { type ExpectedPart, expecting, prefixErrors, readCheck, readChecks } from "./read-checks.ts";

export interface LineFlags extends CallFlags {
  timeout?: number;
  meta?: string[];
}

export interface LineSyntax extends ArgumentSyntax {
  /** There are several servers for `--all`. Otherwise that word may be text, as it was before it was a flag. */
  hasGroup?: boolean;
}

const DEFINITIONS = { ...CALL_FLAGS, timeout: TIMEOUT_FLAG, meta: META_FLAG } as Record<
  keyof LineFlags,
  FlagDefinition
>;
const KEYS = new Map(
  Object.entries(DEFINITIONS).map(([key, [spelling]]) => [spelling.split(" ")[0], key as keyof LineFlags]),
);

const isCheck = (name: string) => name === "--expect" || name === "--expect-error";
const isFlag = (name: string) => isCheck(name) || KEYS.has(name);
const takesValue = (name: string) =>
  isCheck(name) || DEFINITIONS[KEYS.get(name) as keyof LineFlags][0].includes("<");

interface GivenFlag {
  name: string;
  /** As it is written. */
  value?: string;
}

/** A script that may send doubtful words as text still does so where they can be no flag. */
function mayBeText(words: string[], at: number, { takesAsText, positional, hasGroup }: LineSyntax): boolean {
  if (!takesAsText || !(positional || words.length === 1)) return false;
  return words[at] === "--all"
    ? !hasGroup
    : at === words.length - 1 && isFlag(words[at]) && takesValue(words[at]);
}

/** No argument may follow a check, since it could as well be a part of that. */
function separate(given: string[], syntax: LineSyntax): { words: string[]; flags: GivenFlag[] } {
  const words: string[] = [];
  const flags: GivenFlag[] = [];
  for (let at = 0; at < given.length; at++) {
    const [, name = "", attached] =
      (given[at].startsWith("--") && /^([\w-]+)(?:=(.*))?$/s.exec(given[at])) || [];
    const check = flags.findLast((flag) => isCheck(flag.name));
    if (!isFlag(name) || (!check && mayBeText(given, at, syntax))) {
      if (check)
        throw usageError(
          `${given[at].split(/(?<=^-[^=]*)=/)[0]} follows ${check.name}, which takes one word`,
          "arguments come first; write --expect before each item, and put text with spaces in quotes",
        );
      words.push(given[at]);
    } else if (takesValue(name)) {
      const value = attached ?? given[++at];
      if (!value || isFlag(value.split("=")[0]))
        throw usageError(`nothing follows ${name}`, `for text, write "${name}"`);
      flags.push({ name, value });
    } else if (attached === undefined) flags.push({ name });
    else throw usageError(`${name} takes no value`);
  }
  return { words, flags };
}

/** A flag's value, or that of a command. Like an item's, it may be in quotes or a variable. */
export function valueAsText(word: string, syntax: ArgumentSyntax): string {
  if (syntax.variable && /^\$[A-Za-z_]/.test(word)) return variableAsText(syntax.variable(word), word);
  const [, key, value] = /^([\w.-]+=)(.+)$/s.exec(word) ?? [];
  return key && /^["'$]/.test(value) ? key + valueAsText(value, syntax) : wordAsText(word, syntax);
}

/** Reads one flag into `flags`. The text is not repeated in an error: it may be a secret. */
export function setFlag(flags: LineFlags, key: keyof LineFlags, text: string | undefined): void {
  const [spelling, , parse] = DEFINITIONS[key];
  const [name] = spelling.split(" ");
  if (key !== "meta" && flags[key] !== undefined) throw usageError(`${name} is given twice`);
  try {
    const value =
      text === undefined ? !name.startsWith("--no-") : (parse?.(text, flags[key] as never) ?? text);
    Object.assign(flags, { [key]: value });
  } catch (error) {
    throw usageError(`the value of ${name} is invalid. ${messageOf(error)}`);
  }
}

/** A word in single quotes reads as it would after a shell had removed them. */
function expectedPartsIn(word: string, syntax: ArgumentSyntax): ExpectedPart[] {
  const quoted = /^'(.*)'$/s.exec(word)?.[1];
  return quoted === undefined
    ? [readCheck(word, syntax)]
    : readChecks(quoted, { ...syntax, keepsQuotes: false });
}

function expectationIn(checks: GivenFlag[], syntax: ArgumentSyntax): Expectation {
  if (checks.length === 0) return undefined;
  const values = checks.map(({ value }) => value as string);
  if (checks.every(({ name }) => name === "--expect"))
    return prefixErrors(() => expecting(values.flatMap((value) => expectedPartsIn(value, syntax))));
  if (checks.length > 1) throw usageError("--expect-error must be a line's only expectation");
  return { error: wordAsText(values[0], syntax) };
}

/** The words of a line that are no flags, and what its flags say. */
export interface FlaggedWords {
  words: string[];
  flags: LineFlags;
  expectation: Expectation;
  /** The flags again, to stand with no variable. The checks are among them only if `keepsChecks`. */
  literal: string[];
  keepsChecks: boolean;
}

export function takeFlags(given: string[], syntax: LineSyntax): FlaggedWords {
  if (!given.some((word) => word.startsWith("--")))
    return { words: given, flags: {}, expectation: undefined, literal: [], keepsChecks: true };
  const { words, flags: found } = separate(given, syntax);
  const rules = { keepsQuotes: true, variable: syntax.variable, isVariable: syntax.isVariable };
  const flags: LineFlags = {};
  const literal: string[] = [];
  for (const { name, value } of found.filter((flag) => !isCheck(flag.name))) {
    const text = value && valueAsText(value, rules);
    setFlag(flags, KEYS.get(name) as keyof LineFlags, text);
    literal.push(
      text === undefined ? name : `${name} ${/^[\w.=-]+$/.test(text) ? text : JSON.stringify(text)}`,
    );
  }

  const checks = found.filter(({ name }) => isCheck(name));
  let keepsChecks = !checks.some(({ value }) => value?.includes("\n"));
  const variable = (reference: string) => {
    keepsChecks = false;
    return syntax.variable?.(reference);
  };
  const expectation = expectationIn(checks, { ...rules, variable });
  if (keepsChecks) literal.push(...checks.map(({ name, value }) => `${name} ${value}`));
  return { words, flags, expectation, literal, keepsChecks };
}

/** What a line sets for its own call, in place of the connection's. */
export function ownOptions({ timeout, meta }: LineFlags): Pick<CallOptions, "timeout" | "metadata"> {
  return { timeout, metadata: meta && parsePairs(meta, "=", "--meta") };
}

/** Refuses the flags that a statement cannot honour. */
export function refuseFlagsBut(allowed: (keyof LineFlags)[], flags: LineFlags, what: string): void {
  const stray = (Object.keys(flags) as (keyof LineFlags)[]).find((key) => !allowed.includes(key));
  if (stray) throw usageError(`${what} takes no ${DEFINITIONS[stray][0].split(" ")[0]}`);
}
