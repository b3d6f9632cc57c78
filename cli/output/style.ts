import { isTerminal, type StreamName } from "./streams.ts";

const CODES = {
  bold: [1, 22],
  dim: [2, 22],
  inverse: [7, 27],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  blue: [34, 39],
  magenta: [35, 39],
  cyan: [36, 39],
};

export type Style = keyof typeof CODES;
export type Paint = (style: Style, text: string) => string;

export const noPaint: Paint = (_, text) => text;
const ansiPaint: Paint = (style, text) =>
  text ? `\x1b[${CODES[style][0]}m${text}\x1b[${CODES[style][1]}m` : "";

export function paintFor(stream: StreamName): Paint {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (FORCE_COLOR) return FORCE_COLOR === "0" || FORCE_COLOR === "false" ? noPaint : ansiPaint;
  return !NO_COLOR && TERM !== "dumb" && isTerminal(stream) ? ansiPaint : noPaint;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Spells out the characters that a terminal would obey; line feeds and tabs stay. Valid JSON stays valid. */
export function defuse(text: string): string {
  return text.replace(CONTROL, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** As `defuse`, for text that must stay on one line. */
export function defuseLine(text: string): string {
  return defuse(text).replaceAll("\n", "\\n").replaceAll("\t", "\\t");
}

export function formatMilliseconds(ms: number): string {
  if (ms >= 1000) return `${(ms / 1000).toFixed(2)} s`;
  return `${ms.toFixed(ms < 10 ? 2 : ms < 100 ? 1 : 0)} ms`;
}
