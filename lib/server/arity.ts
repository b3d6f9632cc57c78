import { nameOf, sourceOf } from "./function-source.ts";
import type { Handler } from "./method.ts";
import { mayBeArgsAndContext, type SoleParameter, soleParameterOf } from "./parameter-use.ts";

/** How many parameters an undeclared function takes from its caller. */
export interface Arity {
  min: number;
  max: number;
  /** Whether the context follows them. A destructured last parameter may be either. */
  context: "yes" | "no" | "maybe";
  /** Set if it takes exactly one. */
  sole: SoleParameter | undefined;
  /** Set if it takes several, which may really be one argument and the context. */
  mayTakeWhole: boolean;
}

export function arityOf(handler: Handler): Arity {
  const source = sourceOf(handler);
  const { parameters } = source;
  const last = parameters.at(-1) ?? "";
  const isNamed = /^_?(ctx|context)\b/.test(last);
  const context = parameters.length < 2 ? "no" : isNamed ? "yes" : last.startsWith("{") ? "maybe" : "no";
  const own = context === "no" ? parameters : parameters.slice(0, -1);
  const min = own.slice(0, handler.length).findLastIndex((text) => !text.startsWith("_")) + 1;
  const max = last.startsWith("...") ? Number.POSITIVE_INFINITY : own.length;
  return {
    min,
    max,
    context,
    sole: max === 1 ? soleParameterOf(source, min === 0) : undefined,
    mayTakeWhole: max > 1 && mayBeArgsAndContext(source),
  };
}

/** By position; a destructured parameter has none. */
export function parameterNamesOf(handler: Handler): (string | undefined)[] {
  return sourceOf(handler).parameters.map(nameOf);
}
