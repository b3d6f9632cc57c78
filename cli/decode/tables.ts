import { bytesOf, type Content, linesOf, quoted, textOf, trimmed } from "./form.ts";

// What database and cache clients print round a value. Each column is a content of its own, with a piece for each row.

/** `(2 rows)` from psql, `2 rows in set` from mysql, and the time that either may add. */
const FOOTER = /^(\(\d+ rows?\)|\d+ rows? in set\b.*|Time: [\d.]+ ms.*)$/;
const NULL = /^(|NULL|\\N|\(nil\)|\(null\))$/;
/** The UTF-8 of the characters that boxes are drawn with. */
const BOX = { bar: /\xe2\x94\x82/g, dash: /\xe2\x94\x80/g, joint: /\xe2\x94[\x8c-\xbc]/g };

const withoutFooter = (lines: string[]) => lines.filter((line) => !FOOTER.test(trimmed(line)));

function column(name: string, cells: string[]): Content[] {
  const pieces = cells.filter((cell) => !NULL.test(trimmed(cell))).map(bytesOf);
  return pieces.length > 0 ? [{ name, pieces }] : [];
}

const named = (heading: string) => `the column ${quoted(trimmed(heading))}`;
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

/** Headings, a rule, then rows: the usual output of psql and mysql, and sqlite3's table, box and column modes. */
export function ruledTable(bytes: Buffer): Content[] {
  const text = textOf(bytes).replace(BOX.bar, "|").replace(BOX.dash, "-").replace(BOX.joint, "+");
  const lines = withoutFooter(linesOf(text));
  const ruleAt = lines.findIndex((line, index) => index > 0 && isRule(line));
  if (ruleAt < 0) return [];
  const rule = trimmed(lines[ruleAt]);
  const widths = rule.match(/-+/g)?.map((dashes) => dashes.length) ?? [];
  const cellsOf = (line: string): string[] => {
    if (/^[+|]/.test(rule)) return trimmed(line).slice(1, -1).split("|");
    if (widths.length === 1) return [line];
    return rule.includes("+") ? line.split("|") : cutAtRule(line, lines[ruleAt]);
  };
  const headings = cellsOf(lines[ruleAt - 1]);
  const rows = lines
    .slice(ruleAt)
    .filter((line) => !isRule(line))
    .map(cellsOf);
  if (rows.some((row) => row.length !== headings.length)) return [];
  const isPsql = lines[ruleAt - 1].startsWith(" ");
  return headings.flatMap((heading, index) => {
    const cells = rows.map((row) => row[index]);
    return column(named(heading), isPsql ? joinWrapped(cells, widths[index]) : cells.map(trimmed));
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
/** A line of psql's that has no name goes on with the field before it. */
const RECORD_FIELD = /^([^|:=]*)(?:\||:| =)(?: (.*))?$/;

/** A line for each column: psql's `\x`, mysql's `\G` and sqlite3's line mode. */
export function records(bytes: Buffer): Content[] {
  const columns = new Map<string, string[]>();
  let cells: string[] = [];
  for (const line of withoutFooter(linesOf(textOf(bytes)))) {
    if (RECORD_START.test(trimmed(line))) continue;
    const [, heading, cell = ""] = RECORD_FIELD.exec(line) ?? [];
    if (heading === undefined || (!line.includes(" ") && cell === "")) return [];
    const name = trimmed(heading);
    if (name === "") {
      cells.push(`${cells.pop()?.replace(/\+$/, "")}\n${cell}`);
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

/** A quoted cell may hold the separator. */
function splitRow(line: string, separator: string): string[] {
  const cells: string[] = [];
  let isQuoted = false;
  for (const part of line.split(separator)) {
    cells.push(isQuoted ? cells.pop() + separator + part : part);
    const hasOddQuotes = separator === "," && part.replace(/\\.|[^"]/g, "").length % 2 === 1;
    isQuoted = isQuoted !== hasOddQuotes;
  }
  return cells;
}

/** Rows with a tab, a bar or a comma between their cells: what clients print to a pipe, and CSV. */
export function separatedColumns(bytes: Buffer): Content[] {
  const lines = withoutFooter(linesOf(textOf(bytes)));
  for (const separator of ["\t", "|", ","]) {
    if (lines.length === 0 || !lines.every((line) => line.includes(separator))) continue;
    const rows = lines.map((line) => splitRow(line, separator));
    if (rows[0].length < 2 || rows.some((row) => row.length !== rows[0].length)) continue;
    return rows[0]
      .flatMap((_, index) =>
        column(
          `column ${index + 1}`,
          rows.map((row) => row[index]),
        ),
      )
      .map((each) => ({ ...each, mayHaveHeading: true }));
  }
  return [];
}
