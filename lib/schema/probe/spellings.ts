import { isExportedName } from "../../value/type/types.ts";

const MAX_SPELLINGS = 24;
const MAX_WORDS = 12;
const MAX_INITIALISM_LENGTH = 5;
const INITIALISMS = new Set(
  "acl api ascii cpu css db dns eof guid html http https id ip json os ram rpc sku sql ssh tcp tls ttl udp ui uid uri url utf8 uuid vm xml".split(
    " ",
  ),
);
const MIXED_CASE = new Map(
  ["IPv4", "IPv6", "OAuth", "MHz", "GiB", "MiB"].map((word) => [word.toLowerCase(), word]),
);

const capitalise = (word: string) => word.replace(/^./u, (letter) => letter.toUpperCase());

/** The ways Go programmers write one lower-case word, likeliest first. */
function wordForms(word: string): string[] {
  const [title, upper] = [capitalise(word), word.toUpperCase()];
  if (INITIALISMS.has(word)) return [upper, title];
  if (word.endsWith("s") && INITIALISMS.has(word.slice(0, -1))) return [`${upper.slice(0, -1)}s`, title];
  const forms = [MIXED_CASE.get(word) ?? title, title];
  if (word.length <= MAX_INITIALISM_LENGTH) forms.push(upper);
  // Run together, as in "userid".
  const [, stem, tail] = /^(.{3,}?)(uuid|url|ids?|ip|name)$/.exec(word) ?? [];
  if (stem)
    forms.push(
      ...wordForms(tail)
        .slice(0, 2)
        .map((form) => capitalise(stem) + form),
    );
  return [...new Set(forms)];
}

/** The exported Go names that `key` may mean, likeliest first. A server can only be asked about whole names. */
export function spellingsOf(key: string): string[] {
  const words = key.match(/\p{Lu}+s?(?!\p{Ll})\d*|\p{Lu}?[\p{Ll}\p{Lo}\d]+/gu) ?? [];
  let spellings = [{ text: "", penalty: 0 }];
  for (const word of words.slice(0, MAX_WORDS)) {
    const forms = wordForms(word.toLowerCase());
    spellings = spellings
      .flatMap(({ text, penalty }) =>
        forms.map((form, rank) => ({ text: text + form, penalty: penalty + rank })),
      )
      .sort((a, b) => a.penalty - b.penalty)
      .slice(0, MAX_SPELLINGS);
  }
  const built = words.length > MAX_WORDS ? [] : spellings.map(({ text }) => text);
  return [...new Set([...built, capitalise(key)])].filter((name) => name !== key && isExportedName(name));
}
