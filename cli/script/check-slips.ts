// Checks that are written as for another tool, and that would test something other than what was meant.
import { shellWord } from "../../lib/transport/address-hints.ts";
import { isItem } from "../input/arguments.ts";
import { usageError } from "../output/exit-code.ts";

const COMPARISON = /^([\p{L}_.][\p{L}\p{N}_.$[\]-]*)(\s*(?:[<>!=]=|[<>])|\s+=)\s*([^\s=].*)$/u;

const ITEM_FOR: Record<string, string> = {
  ">": ".$gt=",
  ">=": ".$gte=",
  "<": ".$lt=",
  "<=": ".$lte=",
  "==": "=",
  "=": "=",
};

/** `ID>5` would be read as text, and `ID!=5` as an item for the field `ID!`. */
export function refuseComparison(text: string): void {
  const [, path, sign, operand] = COMPARISON.exec(text) ?? [];
  if (path === undefined) return;
  const joint = ITEM_FOR[sign.trim()];
  const remedy = joint
    ? `write ${shellWord(path + joint + operand)}`
    : "say what the value must be, or use $gt, $lt or $regex";
  throw usageError(`${text} is not a check`, `${remedy}; for text, write it as JSON, in double quotes`);
}

/** In `--expect Quo=3 Rem=2`, the second item would be sent as a part of the argument, and never checked. */
export function refuseItemAfterCheck(words: string[]): void {
  const end = words.includes("--") ? words.indexOf("--") : words.length;
  for (let at = 0; at < end; at++) {
    if (!/^--expect(=|$)/.test(words[at])) continue;
    const check = words[at] === "--expect" ? words[++at] : words[at].slice("--expect=".length);
    const next = words[at + 1] ?? "";
    if (!isItem(check) || next.startsWith("-") || !isItem(next)) continue;
    throw usageError(
      `${next.split("=")[0]}=... follows --expect, which takes one word`,
      "to check it, write --expect before it too; to send it, put it before --expect",
    );
  }
}
