import stringWidth from "string-width";
import { Decimal } from "../../lib/mod.ts";
import { asPrinted, isObject } from "../input/path.ts";
import { formatJson } from "./json.ts";
import { defuseLine, type Paint } from "./style.ts";

const GAP = "  ";
const NARROWEST_COLUMN = 4;

type Row = Map<string, unknown>;

/** Nested objects become dotted columns. */
function flatten(value: unknown, row: Row = new Map(), prefix = ""): Row {
  if (!isObject(value) || (prefix && Object.keys(value).length === 0))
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

/** A list as one row an element, or anything else as one row. Cells are cut only if `maxWidth` is given. */
export function formatTable(value: unknown, paint: Paint, maxWidth = Number.POSITIVE_INFINITY): string {
  const printed = asPrinted(value);
  const rows = (Array.isArray(printed) ? printed : [printed]).map((item) => flatten(item));
  const names = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  if (names.length === 0) return formatJson(printed);
  const columns = names.map((name) => {
    const values = rows.map((row) => row.get(name));
    const text = (item: unknown) =>
      item === undefined ? "" : typeof item === "string" ? defuseLine(item) : formatJson(item);
    const cells = [defuseLine(name), ...values.map(text)];
    const numeric = values.every(
      (item) => typeof item === "number" || typeof item === "bigint" || item instanceof Decimal,
    );
    return { cells, numeric, width: cells.reduce((width, cell) => Math.max(width, stringWidth(cell)), 0) };
  });
  let excess = columns.reduce((sum, { width }) => sum + width + GAP.length, -GAP.length) - maxWidth;
  for (; excess > 0; excess--) {
    const widest = columns.reduce((a, b) => (b.width > a.width ? b : a));
    if (widest.width <= NARROWEST_COLUMN) break;
    widest.width--;
  }
  const line = (index: number) => {
    const cells = columns.map(({ cells, numeric, width }) => {
      const cell = clip(cells[index], width);
      const padding = " ".repeat(Math.max(0, width - stringWidth(cell)));
      return numeric ? padding + cell : cell + padding;
    });
    return cells.join(GAP).trimEnd();
  };
  return [paint("bold", line(0)), ...rows.map((_, index) => line(index + 1))].join("\n");
}
