import { chmodSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { wordAsText } from "../../../input/arguments.ts";
import { withFileErrors } from "../../../input/files.ts";
import type { LineRules } from "../../../input/line-words.ts";
import { usageError } from "../../../output/exit-code.ts";

const OWNER_ONLY = 0o600;

const isVariable = (word: string) => /^\$(?!\{)/.test(word);

/** Writes the file that `words` name. One that has something in it is kept, unless they include `--force`. */
export function writeFile(
  words: string[],
  rules: LineRules,
  usage: string,
  content: (rest: string[]) => { text: string; isPrivate: boolean },
): string {
  const [file, ...rest] = words
    .filter((word) => word !== "--force")
    .sort((a, b) => Number(isVariable(a)) - Number(isVariable(b)));
  if (!file || isVariable(file)) throw usageError("no file was given", `write ${usage}`);
  const path = wordAsText(file, rules).replace(/^~(?=\/)/, homedir());
  const { text, isPrivate } = content(rest);
  withFileErrors(`write ${path}`, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isFile() && existing.size > 0 && !words.includes("--force"))
      throw usageError(`${path} exists`, "add --force to replace it");
    if (isPrivate && existing?.isFile()) chmodSync(path, OWNER_ONLY);
    writeFileSync(path, text, isPrivate ? { mode: OWNER_ONLY } : {});
  });
  return path;
}
