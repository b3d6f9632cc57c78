import { type Content, type InputForm, toLatin1, trimmed } from "./form.ts";

// What database and cache clients print round a value. Each column is a content of its own, with a piece for each row.

/** `(2 rows)` from psql, `2 rows in set` from mysql, and the time that either may add. */
const FOOTER = /^(\(\d+ rows?\)|\d+ rows? in set\b.*|Time: [\d.]+ ms.*)$/;
const NULL = /^(|""|''|0x|NULL|\\N|\(nil\)|\(null\))$/;

export const withoutFooter = (lines: string[]) => lines.filter((line) => !FOOTER.test(trimmed(line)));

/** A content with a piece for each cell that is not null. */
export function column(name: string, cells: string[]): Content[] {
  const pieces = cells.filter((cell) => !NULL.test(trimmed(cell)));
  return pieces.length > 0 ? [{ name, pieces }] : [];
}

export const numbered = (index: number) => `column ${index + 1}`;

/** sqlite3 wraps a cell at this width, and base64 is wrapped at 64 or 76. */
const NARROWEST_WRAP = 60;

/** Puts each line in one group with the lines that it goes on in. */
export function groupContinued(
  lines: string[],
  goesOn: (line: string, group: string[]) => boolean,
): string[][] {
  const groups: string[][] = [[]];
  for (const line of lines) {
    const group = groups[groups.length - 1];
    group.push(line);
    if (!goesOn(line, group)) groups.push([]);
  }
  return groups.filter((group) => group.length > 0);
}

/** A line as long as the longest goes on in the next, unless padding ends it. */
function rejoined(pieces: Content["pieces"]): string[] {
  const lines = pieces.map((piece) => trimmed(toLatin1(piece)));
  const width = lines.reduce((widest, line) => Math.max(widest, line.length), NARROWEST_WRAP);
  const goesOn = (line: string) => line.length === width && !line.endsWith("=");
  // Base64 comes in fours, so one `+` more is psql's mark.
  const unmarked = (line: string) => (goesOn(line) && width % 4 === 1 ? line.replace(/\+$/, "") : line);
  return groupContinued(lines, goesOn).map((group) => group.map(unmarked).join(""));
}

/** The same layout, where a value may take several lines. */
export function withWrappedValues(layout: InputForm): InputForm {
  return (bytes, budget) =>
    [...layout(bytes, budget)].map((content) => ({ ...content, pieces: rejoined(content.pieces) }));
}
