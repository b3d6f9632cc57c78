import { bytesOf, type Content, type Form, linesOf, quoted, textOf, trimmed } from "./form.ts";

// What database and cache clients print round a value. Each column is a content of its own, with a piece for each row.

/** `(2 rows)` from psql, `2 rows in set` from mysql, and the time that either may add. */
const FOOTER = /^(\(\d+ rows?\)|\d+ rows? in set\b.*|Time: [\d.]+ ms.*)$/;
const NULL = /^(|""|''|0x|NULL|\\N|\(nil\)|\(null\))$/;
/** The UTF-8 of the characters that boxes are drawn with. */
const BOX = { bar: /\xe2\x94\x82/g, dash: /\xe2\x94\x80/g, joint: /\xe2\x94[\x8c-\xbc]/g };

const withoutFooter = (lines: string[]) => lines.filter((line) => !FOOTER.test(trimmed(line)));

function column(name: string, cells: string[]): Content[] {
  const pieces = cells.filter((cell) => !NULL.test(trimmed(cell))).map(bytesOf);
  return pieces.length > 0 ? [{ name, pieces }] : [];
}

const named = (heading: string) => `the column ${quoted(trimmed(heading))}`;
const numbered = (index: number) => `column ${index + 1}`;
const isRule = (line: string) => /^[-+| ]+$/.test(line) && line.includes("--");

/** Joins the lines of each cell. psql ends a line that goes on with `+`, in the place of the cell's padding. */
function joinWrapped(cells: string[], width: number): string[] {
  const rows: string[] = [];
  let goesOn = false;
  for (const cell of cells) {
    const start = goesOn ? `${rows.pop()}\n` : "";
    goesOn = cell.length === width && cell.endsWith("+");
    rows.push(start + trimmed(goesOn ? cell.slice(0, -1) : cell));
  }
  return rows;
}

/** mysql prints a newline in a cell as it is, so a row in a box goes on until its closing bar. */
function wholeRows(lines: string[]): string[] {
  const rows: string[] = [];
  for (const line of lines) {
    const goesOn = rows.at(-1)?.startsWith("|") && !trimmed(rows[rows.length - 1]).endsWith("|");
    rows.push(goesOn ? rows.pop() + line : line);
  }
  return rows;
}

/** Headings, a rule, then rows: the usual output of psql and mysql, and sqlite3's table, box and column modes. */
export function ruledTable(bytes: Buffer): Content[] {
  const text = textOf(bytes).replace(BOX.bar, "|").replace(BOX.dash, "-").replace(BOX.joint, "+");
  const lines = wholeRows(withoutFooter(linesOf(text)));
  const ruleAt = lines.findIndex((line, index) => index > 0 && isRule(line));
  if (ruleAt < 0) return [];
  const rule = trimmed(lines[ruleAt]);
  const widths = rule.match(/-+/g)?.map((dashes) => dashes.length) ?? [];
  const cellsOf = (line: string): string[] => {
    if (/^[+|]/.test(rule)) return trimmed(line).slice(1, -1).split("|");
    if (widths.length === 1) return [line];
    return rule.includes("+") ? line.split("|") : cutAtRule(line, lines[ruleAt]);
  };
  // With no headings, a box has no rule but its top and its bottom.
  const hasHeadings = ruleAt < lines.length - 1;
  const headings = hasHeadings ? cellsOf(lines[ruleAt - 1]).map(named) : [...widths.keys()].map(numbered);
  const rows = lines
    .slice(hasHeadings ? ruleAt : 0)
    .filter((line) => !isRule(line))
    .map(cellsOf);
  if (rows.some((row) => row.length !== headings.length)) return [];
  const isPsql = lines[ruleAt - 1].startsWith(" ");
  return headings.flatMap((heading, index) => {
    const cells = rows.map((row) => row[index]);
    return column(heading, isPsql ? joinWrapped(cells, widths[index]) : cells.map(trimmed));
  });
}

/** For columns with only spaces between them, which are as wide as their dashes in characters. */
function cutAtRule(line: string, rule: string): string[] {
  const characters = [...bytesOf(line).toString()];
  return [...rule.matchAll(/-+/g)].map(({ 0: dashes, index }) =>
    textOf(Buffer.from(characters.slice(index, index + dashes.length).join(""))),
  );
}

const RECORD_START = /^(-\[ RECORD \d+ \][-+]*|\*+ \d+\. row \*+)$/;
const RECORD_FIELD = /^([^|:=]*)(?:\||:| =) ?(.*)$/;

/** A line for each column: psql's `\x`, mysql's `\G` and sqlite3's line mode. */
export function records(bytes: Buffer): Content[] {
  const columns = new Map<string, string[]>();
  let cells: string[] = [];
  for (const line of withoutFooter(linesOf(textOf(bytes)))) {
    if (RECORD_START.test(trimmed(line)) || isRule(line)) continue;
    const [, heading, cell = line] = RECORD_FIELD.exec(line) ?? [];
    const name = trimmed(heading ?? "");
    // A line with no name goes on with the field before it, whose line psql has marked with a `+`.
    if (name === "") {
      const before = cells.pop();
      if (before === undefined) return [];
      cells.push(`${heading === undefined ? before : before.slice(0, -1)}\n${cell}`);
      continue;
    }
    cells = columns.get(name) ?? [];
    columns.set(name, cells);
    cells.push(cell);
  }
  return [...columns].flatMap(([name, each]) => column(named(name), each));
}

/** redis-cli's answer to `MGET`, `LRANGE` or `HGETALL`. Any item may be something other than gob, such as a field's name. */
export function numberedItems(bytes: Buffer): Content[] {
  const items = linesOf(textOf(bytes)).map((line) => /^ *(\d+)\) (.*)$/.exec(line));
  if (!items.every((item) => item !== null)) return [];
  return items.flatMap(([, number, item]) => column(`item ${number} of a list`, [item]));
}

/** A value on each line, perhaps under a heading. */
export function valuePerLine(bytes: Buffer): Content[] {
  const lines = linesOf(textOf(bytes));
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
    for (const [index, part] of line.split(separator).entries()) {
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
  const lines = withoutFooter(linesOf(textOf(bytes)));
  for (const separator of ["\t", "|", ",", ";"]) {
    if (!lines[0]?.includes(separator)) continue;
    const rows = splitRows(lines, separator);
    if (rows[0].length < 2 || rows.some((row) => row.length !== rows[0].length)) continue;
    return rows[0]
      .flatMap((_, index) =>
        column(
          numbered(index),
          rows.map((row) => row[index]),
        ),
      )
      .map((each) => ({ ...each, mayHaveHeading: true }));
  }
  return [];
}

/** sqlite3 wraps a cell at this width, and base64 is wrapped at 64 or 76. */
const NARROWEST_WRAP = 60;

/** A line as long as the longest goes on in the next, unless padding ends it. */
function rejoined(pieces: Buffer[]): Buffer[] {
  const lines = pieces.map((piece) => trimmed(textOf(piece)));
  const width = lines.reduce((widest, line) => Math.max(widest, line.length), NARROWEST_WRAP);
  const values: string[] = [];
  let goesOn = false;
  for (const line of lines) {
    const start = goesOn ? values.pop() : "";
    goesOn = line.length === width && !line.endsWith("=");
    // Base64 comes in fours, so one `+` more is psql's mark.
    values.push(start + (goesOn && width % 4 === 1 ? line.replace(/\+$/, "") : line));
  }
  return values.map(bytesOf);
}

/** The same layout, where a value may take several lines. */
export function withWrappedValues(layout: Form): Form {
  return (bytes, allowance) =>
    layout(bytes, allowance).map((content) => ({ ...content, pieces: rejoined(content.pieces) }));
}
