import { stringifyJson } from "../../lib/mod.ts";
import { noPaint, type Paint, sanitize } from "./style.ts";

const TOKEN = /("[^"\\\n]*(?:\\.[^"\\\n]*)*")(\s*:)?|-?\d[\d.eE+-]*|true|false|null/g;

export function colourJson(json: string, paint: Paint): string {
  if (paint === noPaint) return json;
  return json.replace(TOKEN, (token, string?: string, colon?: string) => {
    if (string) return colon ? paint("cyan", string) + colon : paint("green", string);
    if (token === "null") return paint("dim", token);
    return paint(token === "true" || token === "false" ? "magenta" : "yellow", token);
  });
}

/** JSON that is safe to show on a terminal. */
export function formatJson(value: unknown, indent = 0, paint = noPaint): string {
  return colourJson(sanitize(stringifyJson(value, indent)), paint);
}
