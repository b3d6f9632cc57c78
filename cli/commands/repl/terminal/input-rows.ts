import stringWidth from "string-width";
import { type Paint, type Style, sanitize } from "../../../output/style.ts";
import { findCommand } from "../session/commands.ts";

const graphemes = new Intl.Segmenter();
const TOKEN =
  /"(?:[^"\\\n]|\\.)*"?(?:\s*:)?|(?<![\w])'[^'\n]*'?|[$@][\w./[\]-]*|(?<=^|\s)#.*|[^\s"'=:,{}[\]<>]+(?::?=|:)?/g;
/** The cursor is drawn with these rather than painted, since it must show under `NO_COLOR` too. */
const [INVERSE, PLAIN] = ["\x1b[7m", "\x1b[27m"];

const PROMPT = "rpc> ";
const CONTINUATION = " ... ";

function styleOf(token: string, isFirst: boolean): Style | undefined {
  if (/^[$@]/.test(token)) return "magenta";
  if (token.startsWith("#")) return "dim";
  if (/[:=]$/.test(token)) return "cyan";
  if (/^["']/.test(token)) return "green";
  if (isFirst) return findCommand(token) ? "blue" : "bold";
  if (/^-?\d/.test(token)) return "yellow";
  return /^(true|false|null|&)$/.test(token) ? "magenta" : undefined;
}

/** The style of each character. */
function highlight(text: string, atStart: boolean): (Style | undefined)[] {
  const styles: (Style | undefined)[] = Array(text.length);
  let isFirst = atStart;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    styles.fill(styleOf(token, isFirst), index, index + token.length);
    isFirst &&= token.startsWith("$");
  }
  return styles;
}

/** A submitted line as it stays in the scrollback; the middle of a huge one is left out. */
export function echoOf(statement: string, paint: Paint): string {
  const lines = statement.slice(0, 4000).split("\n").slice(0, 40);
  const text = lines.join("\n");
  const styles = highlight(text, true);
  let painted = "";
  for (let start = 0, end = 1; start < text.length; end++) {
    if (end < text.length && styles[end] === styles[start]) continue;
    const style = styles[start];
    painted += style ? paint(style, sanitize(text.slice(start, end))) : sanitize(text.slice(start, end));
    start = end;
  }
  const rest =
    text.length < statement.length
      ? paint("dim", ` … ${statement.length - text.length} more characters`)
      : "";
  return paint("blue", PROMPT) + painted.replaceAll("\n", `\n${paint("dim", CONTINUATION)}`) + rest;
}

export interface InputView {
  text: string;
  cursor: number;
  suggestion: string;
}

/** The line being typed, wrapped to `width`: at most `maxRows` rows, around the cursor. */
export function inputRows(
  { text, cursor, suggestion }: InputView,
  width: number,
  maxRows: number,
  paint: Paint,
): string[] {
  // Only what could be on screen is laid out, however much was pasted.
  const from = Math.max(0, cursor - width * maxRows);
  const visible = text.slice(from, cursor + width * maxRows);
  const styles = highlight(visible, from === 0);
  const rows = [from === 0 ? paint("blue", PROMPT) : paint("dim", CONTINUATION)];
  let [used, cursorRow] = [PROMPT.length, 0];
  for (const { segment, index } of graphemes.segment(`${visible}${suggestion.slice(0, width)} `)) {
    const hasCursor = index <= cursor - from && cursor - from < index + segment.length;
    const shown = segment === "\n" ? (hasCursor ? " " : "") : segment === "\t" ? "  " : sanitize(segment);
    const size = stringWidth(shown);
    if (used + size > width) {
      if (index >= visible.length && !hasCursor) break;
      used = 0;
      rows.push("");
    }
    const style = index < visible.length ? styles[index] : "dim";
    if (hasCursor) cursorRow = rows.length - 1;
    rows[rows.length - 1] += hasCursor ? INVERSE + shown + PLAIN : style ? paint(style, shown) : shown;
    used += size;
    if (segment !== "\n") continue;
    used = CONTINUATION.length;
    rows.push(paint("dim", CONTINUATION));
  }
  const first = Math.max(0, Math.min(cursorRow - Math.floor(maxRows / 2), rows.length - maxRows));
  return rows.slice(first, first + maxRows);
}
