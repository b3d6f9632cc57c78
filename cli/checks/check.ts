import { Untyped } from "../../lib/internal.ts";
import { asPrinted, childrenOf, formatPath, type Step } from "../input/path.ts";

/** Yields each way in which a part of a reply falls short. `actual` is undefined if there is no such part. */
export type Check = (actual: unknown, path: Step[]) => Iterable<string>;

export const placeOf = (path: Step[]) => formatPath(path) || "reply";

export function holds(check: Check, actual: unknown): boolean {
  return check(actual, [])[Symbol.iterator]().next().done === true;
}

export function allOf(checks: Check[]): Check {
  if (checks.length === 1) return checks[0];
  return function* (actual, path) {
    for (const check of checks) yield* check(actual, path);
  };
}

/** A value as its JSON reads, except that bytes stay bytes, so that they can be counted, and a word stays a word. */
export function asChecked(value: unknown): unknown {
  const isAsPrinted = typeof value === "string" || typeof value === "boolean" || Number.isSafeInteger(value);
  if (isAsPrinted || value instanceof Uint8Array || value instanceof Untyped) return value;
  if (Array.isArray(value)) return value.map(asChecked);
  const hasPairs = value instanceof Map && [...value.keys()].some((key) => typeof key === "object");
  const children = hasPairs ? undefined : childrenOf(value);
  if (!children) return asPrinted(value);
  const present = [...children].filter(([, item]) => item !== undefined);
  return Object.fromEntries(present.map(([key, item]) => [key, asChecked(item)]));
}
