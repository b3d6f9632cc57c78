import { runInNewContext } from "node:vm";
import { RE2JS } from "re2js";
import { attempt } from "../../base/error.ts";

/** Undefined if no verdict was reached. */
export type Search = (text: string) => boolean | undefined;

export const BACKTRACKING_LIMIT_MS = 1000;

const RE2_FLAGS: Record<string, number> = { i: RE2JS.CASE_INSENSITIVE, m: RE2JS.MULTILINE, s: RE2JS.DOTALL };
const SPACES = String.raw`\t-\r\p{Z}\x{FEFF}`;
const NOT_SPACES = String.raw`\x00-\x08\x0E-\x1F\x21-\x9F\xA1-\x{167F}\x{1681}-\x{1FFF}\x{200B}-\x{2027}\x{202A}-\x{202E}\x{2030}-\x{205E}\x{2060}-\x{2FFF}\x{3001}-\x{FEFE}\x{FF00}-\x{10FFFF}`;
const SURROGATE_PAIR = /^\\u(d[89ab]..)\\u(d[c-f]..)$/i;
const TOKEN = /\\ud[89ab]..\\ud[c-f]..|\\p\{[^}]*\}|\\.|./gis;

/** Rewrites what both syntaxes have, but mean differently by. */
function inRe2Terms(source: string, flags: string): string {
  let isInClass = false;
  const asClass = (members: string) => (isInClass ? members : `[${members}]`);
  const rewrite = (token: string) => {
    if (token === "\\s") return asClass(SPACES);
    if (token === "\\S") return asClass(NOT_SPACES);
    if (token === "." && !isInClass && !flags.includes("s")) return String.raw`[^\n\r\x{2028}\x{2029}]`;
    if (token === "[" && isInClass) return "\\[";
    if (token === "[" || token === "]") isInClass = token === "[";
    const [, high, low] = SURROGATE_PAIR.exec(token) ?? [];
    if (high) return String.fromCharCode(Number.parseInt(high, 16), Number.parseInt(low, 16));
    return token.replace(/(?<=^\\p\{)(?:Script|sc|General_Category|gc)=/i, "");
  };
  return RE2JS.translateRegExp(source.replace(TOKEN, rewrite));
}

function linearSearch(source: string, flags: string): Search | undefined {
  try {
    const pattern = RE2JS.compile(
      inRe2Terms(source, flags),
      [...flags].reduce((all, flag) => all | RE2_FLAGS[flag], 0),
    );
    // JavaScript ends a line at each of these too.
    const hasOwnLineEnds = (text: string) => flags.includes("m") && /[\r\u2028\u2029]/.test(text);
    const byJavaScript = backtrackingSearch(new RegExp(source, `${flags}u`));
    return (text) => pattern.test(text) || (hasOwnLineEnds(text) && byJavaScript(text));
  } catch {
    return undefined;
  }
}

/** The runtime's own engine may take for ever, and nothing but a script's time limit can stop it. */
function backtrackingSearch(pattern: RegExp): Search {
  const context = { pattern, text: "" };
  return (text) => {
    context.text = text;
    return attempt(() => runInNewContext("pattern.test(text)", context, { timeout: BACKTRACKING_LIMIT_MS }));
  };
}

/**
 * Reads a JavaScript pattern, whose flags stand at its start as in Go: `(?i)done`. It runs in linear time, unless
 * it has what RE2 lacks, such as a lookahead or a backreference. Throws if it is no pattern.
 */
export function compileRegex(pattern: string): Search {
  const [prefix = "", flags = ""] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  // In Unicode mode, JavaScript refuses a backslash before punctuation that needs none.
  const source = pattern
    .slice(prefix.length)
    .replace(/\\(.)/gs, (escaped, char: string) =>
      /[ !"#%&',:;<=>@_`~-]/.test(char) ? `\\x${char.charCodeAt(0).toString(16)}` : escaped,
    );
  const native = new RegExp(source, `${flags}u`);
  return linearSearch(source, flags) ?? backtrackingSearch(native);
}
