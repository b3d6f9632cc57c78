import { isClose } from "../../value/conform/suggest.ts";
import { isExportedName } from "../../value/type/types.ts";
import { fieldNames } from "./field-names.ts";
import { spellingsOf } from "./spellings.ts";

const CHARACTERS = [..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"];
const SPELLINGS_TO_VARY = 2;
const MAX_KEY_LENGTH = 48;

/** `name` with one character left out, added, changed, or swapped with the next. */
function typosOf(name: string): string[] {
  const typos: string[] = [];
  for (let at = 0; at <= name.length; at++) {
    const before = name.slice(0, at);
    const rest = name.slice(at);
    typos.push(before + rest.slice(1), before + rest.charAt(1) + rest.charAt(0) + rest.slice(2));
    for (const character of CHARACTERS)
      typos.push(before + character + rest, before + character + rest.slice(1));
  }
  return typos;
}

/** The field names that `key` may be a misspelling of: those one typo away, and real ones a little further. */
export function nearNames(key: string): string[] {
  if (key.length > MAX_KEY_LENGTH) return [];
  const spellings = [key, ...spellingsOf(key)].filter(isExportedName).slice(0, SPELLINGS_TO_VARY);
  // A typo at the start moves the capital too.
  const typos = spellings.flatMap(typosOf);
  const atStart = spellings.flatMap((name) => typosOf(name[0].toLowerCase() + name.slice(1)));
  const recased = [...typos, ...atStart].map((name) => name.charAt(0).toUpperCase() + name.slice(1));
  const swappedAtStart = spellings.map(
    (name) => name.charAt(1).toUpperCase() + name[0].toLowerCase() + name.slice(2),
  );
  const real = fieldNames().filter((name) => isClose(key, name));
  return [...new Set([...recased, ...swappedAtStart, ...real])].filter(isExportedName);
}
