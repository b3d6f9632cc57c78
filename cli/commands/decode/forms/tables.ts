import { column, groupContinued, numbered, withoutFooter } from "./columns.ts";
import { type Content, fromLatin1, MOST_COLUMNS, nonBlankLines, quoted, toLatin1, trimmed } from "./form.ts";

// The layouts that name their columns, as clients print them for people.

/** The UTF-8 of the characters that boxes are drawn with. */
const BOX = { bar: /\xe2\x94\x82/g, dash: /\xe2\x94\x80/g, joint: /\xe2\x94[\x8c-\xbc]/g };

const named = (heading: string) => `the column ${quoted(trimmed(heading))}`;
const isRule = (line: string) => /^[-+| ]+$/.test(line) && line.includes("--");

/** Joins the lines of each cell. psql ends a line that goes on with `+`, in the place of the cell's padding. */
function joinWrapped(cells: string[], width: number): string[] {
  const goesOn = (cell: string) => cell.length === width && cell.endsWith("+");
  const unmarked = (cell: string) => trimmed(goesOn(cell) ? cell.slice(0, -1) : cell);
  return groupContinued(cells, goesOn).map((group) => group.map(unmarked).join("\n"));
}

/** mysql prints a newline in a cell as it is, so a row in a box goes on until its closing bar. */
function wholeRows(lines: string[]): string[] {
  const goesOn = (line: string, [first]: string[]) => first.startsWith("|") && !trimmed(line).endsWith("|");
  return groupContinued(lines, goesOn).map((group) => group.join(""));
}

/** Headings, a rule, then rows: the usual output of psql and mysql, and sqlite3's table, box and column modes. */
export function ruledTable(bytes: Buffer): Content[] {
  const text = toLatin1(bytes).replace(BOX.bar, "|").replace(BOX.dash, "-").replace(BOX.joint, "+");
  const lines = wholeRows(withoutFooter(nonBlankLines(text)));
  const ruleAt = lines.findIndex((line, index) => index > 0 && isRule(line));
  if (ruleAt < 0) return [];
  const rule = trimmed(lines[ruleAt]);
  const widths = rule.split(/[+| ]+/, MOST_COLUMNS).flatMap((dashes) => dashes.length || []);
  if (widths.length >= MOST_COLUMNS - 1) return [];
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
  const characters = [...fromLatin1(line).toString()];
  return [...rule.matchAll(/-+/g)].map(({ 0: dashes, index }) =>
    toLatin1(Buffer.from(characters.slice(index, index + dashes.length).join(""))),
  );
}

const RECORD_START = /^(-\[ RECORD \d+ \][-+]*|\*+ \d+\. row \*+)$/;
const RECORD_FIELD = /^([^|:=]*)(?:\||:| =) ?(.*)$/;
/** A number or a UUID names a row, not a column. */
const ROW_ID = /^(\d+|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})$/i;

/** A line for each column: psql's `\x`, mysql's `\G` and sqlite3's line mode. */
export function records(bytes: Buffer): Content[] {
  const lines = withoutFooter(nonBlankLines(toLatin1(bytes)));
  // The rows of a table with two columns look like fields too, and a damaged one would be passed over.
  if (isRule(lines[1] ?? "")) return [];
  const columns = new Map<string, string[]>();
  let cells: string[] = [];
  for (const line of lines) {
    if (RECORD_START.test(trimmed(line)) || isRule(line)) continue;
    const [, heading, cell = line] = RECORD_FIELD.exec(line) ?? [];
    const name = trimmed(heading ?? "");
    if (ROW_ID.test(name) || columns.size > MOST_COLUMNS) return [];
    // A line with no name goes on with the field before it, and psql marks that with a `+`, and then a bar.
    if (name === "") {
      const before = cells.pop();
      if (before === undefined) return [];
      cells.push(`${before}${heading === undefined ? "\n" : "\n|"}${cell}`);
      continue;
    }
    cells = columns.get(name) ?? [];
    columns.set(name, cells);
    cells.push(cell);
  }
  const unmarked = (cell: string) => cell.replaceAll("+\n|", "\n");
  return [...columns].flatMap(([name, each]) => column(named(name), each.map(unmarked)));
}
