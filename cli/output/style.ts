import { isTerminal, type StreamName } from "./streams.ts";

export type Style = "bold" | "dim" | "inverse" | "red" | "green" | "yellow" | "blue" | "magenta" | "cyan";
export type Paint = (style: Style, text: string) => string;

export const noPaint: Paint = (_, text) => text;
let colourPaint = noPaint;

function wantsColour(stream: StreamName): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return !NO_COLOR && TERM !== "dumb" && isTerminal(stream);
}

/** Must be awaited before anything is painted. Chalk is loaded only if some output will be coloured. */
export async function loadColours(): Promise<void> {
  if (!wantsColour("stdout") && !wantsColour("stderr")) return;
  const chalk = new (await import("chalk")).Chalk({ level: 1 });
  colourPaint = (style, text) => chalk[style](text);
}

export function paintFor(stream: StreamName): Paint {
  return wantsColour(stream) ? colourPaint : noPaint;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Escapes the characters that a terminal would obey, other than line feeds and tabs. Valid JSON stays valid. */
export function sanitize(text: string): string {
  return text.replace(CONTROL, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** As `sanitize`, for text that must stay on one line. */
export function sanitizeLine(text: string): string {
  return sanitize(text).replaceAll("\n", "\\n").replaceAll("\t", "\\t");
}

export function formatMilliseconds(ms: number): string {
  if (ms >= 1000) return `${(ms / 1000).toFixed(2)} s`;
  return `${ms.toFixed(ms < 10 ? 2 : ms < 100 ? 1 : 0)} ms`;
}
