import stringWidth from "string-width";
import { counted } from "../../../../lib/value/data/counted.ts";
import { isPlainObject } from "../../../../lib/value/data/shapes.ts";
import { colourJson, formatJson } from "../../../output/json.ts";
import { formatError } from "../../../output/messages.ts";
import { formatMilliseconds, type Paint, sanitizeLine } from "../../../output/style.ts";
import { formatSections, sectionsOf } from "../../../output/table.ts";
import { formatPlain } from "../session/format-whole.ts";
import type { ViewEntry } from "../session/view-entry.ts";
import { startOf } from "./fold.ts";

/** A result up to this long is shown whole; of a longer one, only the start. */
const MAX_LINES = 200;
const FOLDED_LINES = 24;
const MAX_TABLE_ROWS = 200;
const MAX_ERROR_LENGTH = 8000;
const CLEAR_SCREEN = "\x1b[H\x1b[2J";

/** Breaks prose between words, where a terminal would break it inside them. */
function wrapWords(text: string, width: number): string {
  const wrapLine = (line: string) => {
    const indent = /^ */.exec(line)?.[0] ?? "";
    const rows: string[] = [];
    for (const word of line.slice(indent.length).split(" ")) {
      const longer = `${rows.at(-1)} ${word}`;
      if (rows.length > 0 && stringWidth(longer) <= width) rows[rows.length - 1] = longer;
      else rows.push((rows.length > 0 ? indent || "  " : indent) + word);
    }
    return rows.join("\n");
  };
  return text
    .split("\n")
    .map((line) => (stringWidth(line) > width ? wrapLine(line) : line))
    .join("\n");
}

function foldNote(value: unknown): string {
  const size = Array.isArray(value) ? ` of ${counted(value.length, "element")}` : "";
  return `… folded${size}: page shows it whole, save FILE writes it, and a path such as $_${Array.isArray(value) ? "[0]" : ".Field"} shows a part`;
}

function formatFoldedTable(value: unknown, width: number, paint: Paint): string[] {
  let isCut = false;
  const sections = sectionsOf(value).map(({ title, rows }) => {
    const shown = rows.slice(0, MAX_TABLE_ROWS).map((row) => startOf(row, MAX_LINES / 2));
    isCut ||= rows.length > shown.length || shown.some((row) => row.folded);
    return { title, rows: shown.map((row) => row.value) };
  });
  const table = formatSections(sections, paint, width);
  return isCut
    ? [table, paint("dim", wrapWords("… folded: table | less -S shows it whole", width))]
    : [table];
}

function formatValue(value: unknown, width: number, paint: Paint): string[] {
  if (startOf(value, MAX_LINES).folded) {
    const start = startOf(value, FOLDED_LINES).value;
    return [formatJson(start, 2, paint), paint("dim", wrapWords(foldNote(value), width))];
  }
  const compact = formatJson(value);
  return [stringWidth(compact) <= width ? colourJson(compact, paint) : formatJson(value, 2, paint)];
}

/** An entry as it goes into a terminal's scrollback. */
export function formatEntry(entry: ViewEntry, width: number, paint: Paint): string {
  const label = "label" in entry && entry.label ? paint("blue", `${sanitizeLine(entry.label)} `) : "";
  switch (entry.kind) {
    case "clear":
      return CLEAR_SCREEN;
    case "text":
      return `${entry.text}\n`;
    case "lines":
      return formatPlain(entry, paint);
    case "note":
      return `${paint("dim", wrapWords(sanitizeLine(entry.text), width))}\n`;
    case "error": {
      const text = formatError(entry.error, paint);
      const start = text.slice(0, MAX_ERROR_LENGTH).split("\n").slice(0, MAX_LINES).join("\n");
      const rest = text.length > start.length ? ` … ${text.length - start.length} more characters` : "";
      // Here the timeout is set by a command, not by a flag.
      return `${wrapWords(label + start.replace("--timeout waits", "the timeout command waits"), width)}${rest}\n`;
    }
    case "event": {
      const { value, folded } = startOf(entry.value, MAX_LINES);
      return `${label}${formatJson(value, 0, paint)}${folded ? paint("dim", " … folded") : ""}\n`;
    }
    case "result": {
      const { value, milliseconds, table } = entry;
      const lines = (table ? formatFoldedTable : formatValue)(value, width, paint);
      const couldBeTable = !table && Array.isArray(value) && value.length > 1 && isPlainObject(value[0]);
      const remarks = [
        milliseconds !== undefined && `(${formatMilliseconds(milliseconds)})`,
        couldBeTable && "table shows it as rows",
      ].filter(Boolean);
      const isOneLine =
        lines.length === 1 &&
        !lines[0].includes("\n") &&
        stringWidth(label + lines[0] + remarks.join(" ")) + 2 <= width;
      const footer = remarks.length === 0 ? "" : (isOneLine ? "  " : "\n") + paint("dim", remarks.join(" "));
      return `${label}${label && !isOneLine ? "\n" : ""}${lines.join("\n")}${footer}\n`;
    }
  }
}
