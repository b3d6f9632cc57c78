import type { EnumConstant, GoType } from "../type/types.ts";
import { didYouMean, fold } from "./suggest.ts";

const MAX_NAMES_SHOWN = 30;

/** The whole words that all names start with, as `Status` in `StatusOpen` and `StatusOnHold`. */
function sharedPrefix(constants: EnumConstant[]): string {
  if (constants.length < 2) return "";
  const words = constants[0].name.match(/\p{Lu}+(?!\p{Ll})_*|.[^\p{Lu}_]*_*/gu) ?? [];
  let prefix = "";
  for (const word of words) {
    const longer = prefix + word;
    const endsAWord = (name: string) => longer.endsWith("_") || /^\p{Lu}/u.test(name.slice(longer.length));
    if (!constants.every(({ name }) => name.startsWith(longer) && endsAWord(name))) break;
    prefix = longer;
  }
  return prefix;
}

/** The constants that `word` may mean: by name, else in any case, else without the type's name or a shared prefix. */
function constantsCalled(word: string, { name: typeName = "", constants = [] }: GoType): EnumConstant[] {
  const exact = constants.filter(({ name }) => name === word);
  if (exact.length > 0 || word === "") return exact;
  const after = (prefixes: string[]) => {
    const wanted = prefixes.map((prefix) => fold(prefix + word));
    return constants.filter(({ name }) => wanted.includes(fold(name)));
  };
  const whole = after([""]);
  return whole.length > 0 ? whole : after([typeName.replace(/^.*\./, ""), sharedPrefix(constants)]);
}

/** A word that could be taken for a number is never a name, whatever prefix would make it one. */
function integerCalled(word: string, type: GoType): bigint | undefined {
  if (!/^[\p{L}_]/u.test(word)) return undefined;
  const values = new Set(constantsCalled(word, type).map(({ value }) => value));
  const [value] = values;
  return values.size === 1 && typeof value === "bigint" ? value : undefined;
}

const wordsIn = (text: string) => text.split("|").map((word) => word.trim());

/** The value of a constant's name, or of flags such as `Read|Write`. */
export function enumValue(text: string, type: GoType): bigint | undefined {
  let flags = 0n;
  for (const word of wordsIn(text)) {
    const value = integerCalled(word, type);
    if (value === undefined) return undefined;
    flags |= value;
  }
  return flags;
}

/** What to write in place of text that `enumValue` does not know. */
export function enumHint(text: string, type: GoType): string {
  const word = wordsIn(text).find((each) => integerCalled(each, type) === undefined) ?? text;
  const rivals = constantsCalled(word, type).map(({ name }) => name);
  if (rivals.length > 1) return `${word} could mean ${rivals.join(" or ")}`;
  const { constants = [] } = type;
  const names = constants.map(({ name }) => name);
  const prefix = sharedPrefix(constants);
  const more = names.length > MAX_NAMES_SHOWN ? ", ..." : "";
  return (
    didYouMean(word, [...names, ...names.map((name) => name.slice(prefix.length))]) ??
    `give a number, or one of ${names.slice(0, MAX_NAMES_SHOWN).join(", ")}${more}`
  );
}

/** Any text is a value of a string type, so a constant's name is sent as it stands. This is the remark on that. */
export function remarkOnConstantName(text: string, type: GoType): string | undefined {
  if (!type.constants || type.constants.some(({ value }) => value === text)) return undefined;
  const [meant] = constantsCalled(text, type);
  if (!meant) return undefined;
  return `was sent as the text ${JSON.stringify(text)}; for the constant ${meant.name}, write ${JSON.stringify(meant.value)}`;
}
