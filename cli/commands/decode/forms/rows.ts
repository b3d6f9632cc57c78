import { column, numbered, withoutFooter } from "./columns.ts";
import { type Content, MOST_COLUMNS, nonBlankLines, toLatin1 } from "./form.ts";

// The layouts that have one row on each line, and nothing drawn round it.

const ITEM = /^ *(\d+)\) (.*)$/;

/** redis-cli's answer to `MGET`, `LRANGE` or `HGETALL`. Any item may be something other than gob, such as a field's name. */
export function* numberedItems(bytes: Buffer): Iterable<Content> {
  const lines = nonBlankLines(toLatin1(bytes));
  if (!lines.every((line) => ITEM.test(line))) return;
  for (const line of lines) {
    const [, number, item] = ITEM.exec(line) ?? [];
    yield* column(`item ${number} of a list`, [item]);
  }
}

/** A value on each line, perhaps under a heading. */
export function valuePerLine(bytes: Buffer): Content[] {
  const lines = nonBlankLines(toLatin1(bytes));
  if (lines.length < 2) return [];
  return column("separate lines", withoutFooter(lines)).map((each) => ({ ...each, mayHaveHeading: true }));
}

/** In CSV a quoted cell may hold separators and newlines. redis-cli escapes a quote with a backslash, and others double it. */
function splitRows(lines: string[], separator: string): string[][] {
  const isCsv = separator === "," || separator === ";";
  const rows: string[][] = [];
  let openQuote: string | undefined;
  for (const line of lines) {
    if (!openQuote) rows.push([]);
    const cells = rows[rows.length - 1];
    const parts = line.split(separator, MOST_COLUMNS + 1);
    if (parts.length > MOST_COLUMNS) return [[]];
    for (const [index, part] of parts.entries()) {
      cells.push(openQuote ? cells.pop() + (index === 0 ? "\n" : separator) + part : part);
      const quote = openQuote ?? (isCsv ? /^["']/.exec(part)?.[0] : undefined);
      const hasOddQuotes = quote !== undefined && part.replace(/\\./g, "").split(quote).length % 2 === 0;
      if (hasOddQuotes) openQuote = openQuote ? undefined : quote;
    }
  }
  return rows;
}

/** Rows with a tab or a bar between their cells, as clients print them to a pipe, and CSV. */
export function separatedColumns(bytes: Buffer): Content[] {
  const lines = withoutFooter(nonBlankLines(toLatin1(bytes)));
  for (const separator of ["\t", "|", ",", ";"]) {
    if (!lines[0]?.includes(separator)) continue;
    const rows = splitRows(lines, separator);
    if (rows[0].length < 2 || rows.some((row) => row.length !== rows[0].length)) continue;
    const cellsAt = (index: number) => rows.map((row) => row[index]);
    const columns = rows[0].flatMap((_, index) => column(numbered(index), cellsAt(index)));
    return columns.map((each) => ({ ...each, mayHaveHeading: true }));
  }
  return [];
}
