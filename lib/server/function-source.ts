import type { Handler } from "./method.ts";

export interface FunctionSource {
  /** The text of each parameter. `length` alone shows neither defaults, nor a rest parameter, nor the context. */
  parameters: string[];
  /** What follows the parameters, without comments, and with nothing inside its quotes. */
  body: string;
}

const TOKEN = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`|\/\*[\s\S]*?\*\/|\/\/.*|[\s\S]/g;

/** Empties a string literal. A template keeps its `${}` parts, since they are code. */
function withoutText(token: string): string {
  if (/^`./s.test(token)) return `\`${token.match(/\$\{[^}]*\}/g)?.join("") ?? ""}\``;
  return /^["']./s.test(token) ? '""' : token;
}

function tokensOf(text: string): string[] {
  return (text.match(TOKEN) ?? []).filter((token) => !/^\/[/*]/.test(token)).map(withoutText);
}

export function sourceOf(handler: Handler): FunctionSource {
  const source = Function.prototype.toString.call(handler);
  const bare = /^(?:async\s+)?([\w$]+)\s*=>/.exec(source);
  if (bare) return { parameters: [bare[1]], body: tokensOf(source.slice(bare[0].length)).join("") };
  const tokens = tokensOf(source.slice(source.indexOf("(") + 1));
  const texts = [""];
  let end = 0;
  for (let depth = 0; end < tokens.length; end++) {
    const token = tokens[end];
    depth += Number("([{".includes(token)) - Number(")]}".includes(token));
    if (depth < 0) break;
    if (token === "," && depth === 0) texts.push("");
    else texts[texts.length - 1] += token;
  }
  const parameters = texts.map((text) => text.trim()).filter(Boolean);
  // A bound function shows no source.
  if (parameters.length < handler.length) return { parameters: Array(handler.length).fill("{"), body: "" };
  return { parameters, body: tokens.slice(end + 1).join("") };
}

/** Undefined for a destructured or a rest parameter. */
export function nameOf(parameter: string): string | undefined {
  return /^[\p{ID_Continue}$]+/u.exec(parameter)?.[0];
}
