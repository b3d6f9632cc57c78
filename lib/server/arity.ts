import type { Handler } from "./method.ts";

/** How many parameters an undeclared function takes from its caller. */
export interface Arity {
  min: number;
  max: number;
  /** Whether the context follows them. A destructured last parameter may be either. */
  context: "yes" | "no" | "maybe";
}

const TOKEN = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`|\/\*[\s\S]*?\*\/|\/\/.*|[\s\S]/g;

/** The text of each parameter. `length` alone shows neither defaults, nor a rest parameter, nor the context. */
function parametersOf(handler: Handler): string[] {
  const source = Function.prototype.toString.call(handler);
  const bare = /^(?:async\s+)?([\w$]+)\s*=>/.exec(source);
  if (bare) return [bare[1]];
  const parameters = [""];
  let depth = 0;
  for (const [token] of source.slice(source.indexOf("(") + 1).matchAll(TOKEN)) {
    depth += Number("([{".includes(token)) - Number(")]}".includes(token));
    if (depth < 0) break;
    if (token === "," && depth === 0) parameters.push("");
    else if (!/^\/[/*]/.test(token)) parameters[parameters.length - 1] += token;
  }
  const named = parameters.map((text) => text.trim()).filter(Boolean);
  // A bound function shows no source.
  return named.length < handler.length ? Array(handler.length).fill("{") : named;
}

export function arityOf(handler: Handler): Arity {
  const parameters = parametersOf(handler);
  const last = parameters.at(-1) ?? "";
  const isNamed = /^_?(ctx|context)\b/.test(last);
  const context = parameters.length < 2 ? "no" : isNamed ? "yes" : last.startsWith("{") ? "maybe" : "no";
  const own = context === "no" ? parameters : parameters.slice(0, -1);
  const required = own.slice(0, handler.length).findLastIndex((text) => !text.startsWith("_")) + 1;
  return { min: required, max: last.startsWith("...") ? Number.POSITIVE_INFINITY : own.length, context };
}
