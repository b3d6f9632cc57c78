import stringWidth from "string-width";
import { Decimal } from "../../lib/mod.ts";
import { isPlainObject } from "../../lib/value/data/shapes.ts";
import { asPrinted } from "../../lib/value/match/comparable.ts";
import { formatJson } from "./json.ts";
import { note } from "./messages.ts";
import { isTerminal } from "./streams.ts";
import { type Paint, sanitizeLine } from "./style.ts";

const GAP = "  ";
const NARROWEST_COLUMN = 12;
/**
 * A longer cell overflows its column, and a longer name is not split into columns. Both limits keep the output
 * from ballooning.
 */
const WIDEST_COLUMN = 200;
/** A table with more cells than this, of which most are empty, is listed a cell a line. */
const MAX_SPARSE_CELLS = 20_000;
const MAX_CELLS_PER_VALUE = 8;

/** A struct with one list and no more fields than this is taken for a mere wrapper of that list. */
const MAX_WRAPPER_FIELDS = 3;

export interface TableOptions {
  /** A list inside a struct gets rows of its own. By default only on a terminal: scripts count on the one row. */
  unfolds?: boolean;
}

/** A value may be shown as several tables, and this is one of them. */
export interface TableSection {
  title?: string;
  rows: unknown[];
}

type TableRow = Map<string, unknown>;

/** Nested objects become dotted columns. */
function flatten(value: unknown, row: TableRow = new Map(), prefix = ""): TableRow {
  if (!isPlainObject(value) || prefix.length > WIDEST_COLUMN || (prefix && Object.keys(value).length === 0))
    return row.set(prefix || "value", value);
  for (const [key, item] of Object.entries(value)) {
    const name = prefix ? `${prefix}.${key}` : key;
    // A key may itself hold a dot; it must not overwrite a nested one.
    flatten(item, row, row.has(name) || name === "" ? `${prefix}[${JSON.stringify(key)}]` : name);
  }
  return row;
}

export function clip(text: string, width: number): string {
  if (stringWidth(text) <= width) return text;
  let kept = "";
  for (const char of text) {
    if (stringWidth(kept + char) >= width) break;
    kept += char;
  }
  return `${kept}…`;
}

/** A list has a row an element, and a map of objects a row a key. Anything else is one row. */
function rowsOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  const entries = value instanceof Map ? [...value] : isPlainObject(value) ? Object.entries(value) : [];
  const isKeyed =
    entries.length > 1 && entries.every(([, item]) => isPlainObject(item) && !("(key)" in item));
  return isKeyed ? entries.map(([key, item]) => ({ "(key)": key, ...item })) : [value];
}

/** The lists in a struct that deserve rows of their own, by path. */
function listsIn(value: unknown): [string, unknown[]][] {
  if (!isPlainObject(value) || rowsOf(value)[0] !== value) return [];
  const cells = [...flatten(value)];
  const lists = cells.filter(
    (cell): cell is [string, unknown[]] => Array.isArray(cell[1]) && cell[1].length > 0,
  );
  const isWrapper = lists.length === 1 && cells.length <= MAX_WRAPPER_FIELDS;
  return lists.filter(([, items]) => isWrapper || items.some(isPlainObject));
}

/** A table for each list in a struct, and then one for its other fields. */
export function sectionsOf(value: unknown): TableSection[] {
  const lists = new Map(listsIn(value));
  if (lists.size === 0) return [{ rows: rowsOf(value) }];
  const sections = [...lists].map(([name, items]): TableSection => {
    if (!items.some(isPlainObject)) return { rows: items.map((item) => ({ [name]: item })) };
    return { title: lists.size > 1 ? name : undefined, rows: items };
  });
  const others = [...flatten(value)].filter(([name]) => !lists.has(name));
  return others.length > 0 ? [...sections, { rows: [Object.fromEntries(others)] }] : sections;
}

export function formatSections(sections: TableSection[], paint: Paint, maxWidth?: number): string {
  const format = ({ title, rows }: TableSection) =>
    (title === undefined ? "" : `${paint("dim", `${sanitizeLine(title)}:`)}\n`) +
    formatRows(rows, paint, maxWidth);
  return sections.map(format).join("\n\n");
}

function columnOf(name: string, rows: TableRow[], maxWidth: number) {
  const values = rows.map((row) => row.get(name));
  const text = (item: unknown) =>
    item === undefined ? "" : typeof item === "string" ? sanitizeLine(item) : formatJson(item);
  const cells = [sanitizeLine(name), ...values.map(text)];
  const numeric = values.every(
    (item) => typeof item === "number" || typeof item === "bigint" || item instanceof Decimal,
  );
  const widths = cells.map((cell) => stringWidth(cell));
  const aligned = Number.isFinite(maxWidth) ? widths : widths.filter((width) => width <= WIDEST_COLUMN);
  const widest = aligned.reduce((most, width) => Math.max(most, width), 0);
  const width = Math.min(maxWidth, widest);
  // A numeric column is never narrowed, since a cut number would read as another number.
  return { cells, numeric, width, least: numeric ? width : Math.min(width, NARROWEST_COLUMN) };
}

export function formatTable(
  value: unknown,
  paint: Paint,
  { unfolds = isTerminal("stdout") }: TableOptions = {},
): string {
  if (isPlainObject(value) && Object.keys(value).length === 0) return formatJson(value);
  if (unfolds) return formatSections(sectionsOf(value), paint);
  const [list] = listsIn(value);
  if (list) note(`${list[0]} is in one cell; for a row an element, select ${list[0]} alone`);
  return formatRows(rowsOf(value), paint);
}

/** With `maxWidth`, long text is cut, and the columns that still do not fit are left out and counted. */
function formatRows(items: unknown[], paint: Paint, maxWidth = Number.POSITIVE_INFINITY): string {
  const rows = (asPrinted(items) as unknown[]).map((item) => flatten(item));
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  if (names.length === 0) return formatJson(items);
  if (Number.isFinite(maxWidth) || !isSparse(rows, names)) return alignColumns(rows, names, paint, maxWidth);
  note(
    `the ${rows.length} rows share few of their ${names.length} columns, so each value has a line of its own`,
  );
  const cells = rows.flatMap((row, index) =>
    [...row].map(([column, cell]): TableRow => new Map(Object.entries({ row: index, column, value: cell }))),
  );
  return alignColumns(cells, ["row", "column", "value"], paint, maxWidth);
}

function isSparse(rows: TableRow[], names: string[]): boolean {
  const values = rows.reduce((count, row) => count + row.size, 0);
  return rows.length * names.length > Math.max(MAX_SPARSE_CELLS, values * MAX_CELLS_PER_VALUE);
}

function alignColumns(rows: TableRow[], names: string[], paint: Paint, maxWidth: number): string {
  const columns: ReturnType<typeof columnOf>[] = [];
  let room = maxWidth + GAP.length;
  for (const name of names) {
    const column = columnOf(name, rows, maxWidth);
    if (columns.length > 0 && column.least + GAP.length > room) break;
    room -= column.least + GAP.length;
    columns.push(column);
  }
  for (const column of columns) {
    const extra = Math.max(0, Math.min(column.width - column.least, room));
    column.width = column.least + extra;
    room -= extra;
  }
  const line = (index: number) => {
    const cells = columns.map(({ cells, numeric, width }) => {
      const cell = Number.isFinite(maxWidth) ? clip(cells[index], width) : cells[index];
      const padding = " ".repeat(Math.max(0, width - stringWidth(cell)));
      return numeric ? padding + cell : cell + padding;
    });
    return cells.join(GAP).trimEnd();
  };
  const omitted =
    columns.length < names.length ? [paint("dim", `… ${columns.length} of ${names.length} columns fit`)] : [];
  return [paint("bold", line(0)), ...rows.map((_, index) => line(index + 1)), ...omitted].join("\n");
}
