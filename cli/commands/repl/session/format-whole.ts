// Output with nothing folded or cut, for a pipe or a pager.
import { stripVTControlCharacters } from "node:util";
import { formatJson } from "../../../output/json.ts";
import { noPaint, type Paint } from "../../../output/style.ts";
import { formatTable, type TableOptions } from "../../../output/table.ts";
import type { Printable } from "./view-entry.ts";

/** For a program to read: a JSON line a value. */
export function formatPlain(entry: Printable, paint: Paint, tableOptions?: TableOptions): string {
  if (entry.kind === "text")
    return `${paint === noPaint ? stripVTControlCharacters(entry.text) : entry.text}\n`;
  if (entry.kind === "lines") return entry.values.map((value) => `${formatJson(value, 0, paint)}\n`).join("");
  if (entry.kind === "result" && entry.table) return `${formatTable(entry.value, paint, tableOptions)}\n`;
  return `${formatJson(entry.value, 0, paint)}\n`;
}

/** For a person to read: a result is indented. */
export function formatWhole(entry: Printable, paint: Paint): string {
  if (entry.kind === "result" && !entry.table) return `${formatJson(entry.value, 2, paint)}\n`;
  return formatPlain(entry, paint, { unfolds: true });
}
