import { nameOf, sourceOf } from "./function-source.ts";
import { type Guess, guessFor } from "./guessed-params.ts";
import type { Handler } from "./method.ts";

/** How many parameters an undeclared function takes from its caller. */
export interface Arity {
  min: number;
  max: number;
  /** Whether the context follows them. A destructured last parameter may be either. */
  context: "yes" | "no" | "maybe";
  /** How it takes the `params` of JSON-RPC 2.0, if not as they came. */
  guess: Guess | undefined;
}

function takesContext(parameters: string[]): Arity["context"] {
  if (parameters.length < 2) return "no";
  const last = parameters[parameters.length - 1];
  if (/^_?(ctx|context)\b/.test(last)) return "yes";
  return last.startsWith("{") ? "maybe" : "no";
}

export function arityOf(handler: Handler): Arity {
  const source = sourceOf(handler);
  const { parameters } = source;
  const context = takesContext(parameters);
  const own = context === "no" ? parameters : parameters.slice(0, -1);
  const min = own.slice(0, handler.length).findLastIndex((text) => !text.startsWith("_")) + 1;
  const max = parameters.at(-1)?.startsWith("...") ? Number.POSITIVE_INFINITY : own.length;
  return { min, max, context, guess: guessFor(source, min, max) };
}

/** By position; a destructured parameter has none. */
export function parameterNamesOf(handler: Handler): (string | undefined)[] {
  return sourceOf(handler).parameters.map(nameOf);
}
