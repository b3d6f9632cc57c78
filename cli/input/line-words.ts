// What a shell or a flag parser would have done to a word, had it not come from a line of the REPL or a batch.
import { Decimal, RawString, type RpcError, Time, Untyped } from "../../lib/mod.ts";
import { usageError } from "../output/exit-code.ts";

export interface LineRules {
  /** The value of a reference such as `$_.Quo`. Without this, `$` is ordinary text. */
  variable?: (reference: string) => unknown;
  /** Whether a name is a variable's, with a value or not. */
  isVariable?: (name: string) => boolean;
  /** Gets the error for a doubtful word. If it returns true the word is sent as text, and else the error is thrown. */
  takesAsText?: (doubt: RpcError) => boolean;
}

const PATH = String.raw`(?:\.[\p{L}\p{N}_]+|\[(?:-?\d+|"(?:[^"\\]|\\.)*")\])*`;
/** `${name.Path}`, or else a name after `$` that lacks a brace. */
const REFERENCE = String.raw`\$\{([A-Za-z_]\w*)((?:[.[][^{}]*)?)\}|\$\{?([A-Za-z_]\w*)(${PATH})`;

const LACKS_VALUE = /^--(expect|expect-error|select|type|timeout|meta|until)$/;
/** These are never sent as text: flags that ask for nothing to be run, and flags whose `=` would make them items. */
const NEVER_TEXT = /^(-h|--help|--dry-run)$|^(--[^=]*|-.)=/;

const inQuotes = (text: string) => `for text, write ${JSON.stringify(text)}`;

function refuseUnlessText(doubt: RpcError, { takesAsText }: LineRules): void {
  if (!takesAsText?.(doubt)) throw doubt;
}

/** The note for a word that `takesAsText` has let pass. */
export function sentAsText({ message, hint }: RpcError): string {
  return `${message}, so it is sent as text; ${hint}`;
}

/** A flag that a line does not take must not pass for an argument. Numbers such as -5 and -Inf are no flags. */
export function refuseFlag(word: string, rules: LineRules): void {
  if (!/^--|^-[A-Za-z]/.test(word) || /^-inf(inity)?$|^---/i.test(word)) return;
  // The flag's value is left out, since it may be a secret.
  const [flag] = word.split("=");
  const remedy = /^(-h|--?help)$/.test(flag)
    ? "rpc describe, or describe in the REPL, shows a method's types"
    : "a line takes --expect, --expect-error, --select, --type, --oneway, --no-wrap, --timeout, --meta, --until and --all; a connection's flags go with \\connect";
  const error = LACKS_VALUE.test(flag)
    ? usageError(`nothing follows ${flag}`, inQuotes(flag))
    : usageError(
        `${flag} looks like a flag, but is none that this line takes`,
        `${remedy}; ${inQuotes(flag)}`,
      );
  if (NEVER_TEXT.test(word)) throw error;
  refuseUnlessText(error, rules);
}

/** A variable's value as the text that it adds to a word. */
export function variableAsText(value: unknown, reference: string): string {
  if (value instanceof Untyped) return value.text;
  const isScalar = ["string", "number", "bigint", "boolean"].includes(typeof value);
  if (isScalar || value instanceof Decimal || value instanceof Time) return `${value}`;
  const kind = value instanceof Uint8Array || value instanceof RawString ? "bytes" : "not text or a number";
  throw usageError(
    `${reference} is ${value === null ? "null" : kind}, so it cannot stand inside a word`,
    `as a whole value, write Field=${reference}`,
  );
}

/** Unquoted text with each `${name.Path}` filled in. A variable that lacks its braces is refused. */
export function interpolate(text: string, rules: LineRules): string {
  const { variable, isVariable } = rules;
  if (!variable || !text.includes("$")) return text;
  return text.replace(new RegExp(REFERENCE, "gu"), (whole, name, path, bareName, barePath) => {
    if (name === undefined) {
      if (!isVariable?.(bareName)) return whole;
      throw usageError(
        `${whole} is not filled in here`,
        `for its value, write \${${bareName}${barePath}}; ${inQuotes(text)}`,
      );
    }
    if (isVariable?.(name) !== false) return variableAsText(variable(`$${name}${path}`), `$${name}${path}`);
    refuseUnlessText(usageError(`${whole} names no variable`, inQuotes(text)), rules);
    return whole;
  });
}

/** `word` with a digit for each variable in it, to tell what shape it has. */
export function withoutVariables(word: string, { isVariable }: LineRules): string {
  if (!isVariable || !word.includes("$")) return word;
  return word.replace(new RegExp(REFERENCE, "gu"), (whole, name, _, bareName) =>
    name !== undefined || isVariable(bareName) ? "0" : whole,
  );
}
