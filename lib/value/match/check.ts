import { stringifyJson } from "../json/stringify-json.ts";
import type { Part } from "../path/part.ts";
import { formatPath, type Step } from "../path/syntax.ts";

/** Yields each way in which a part falls short. Its value is undefined if there is no such part. */
export type Check = (actual: Part, path: Step[]) => Iterable<string>;

const MAX_SHOWN = 200;

export const placeOf = (path: Step[]) => formatPath(path) || "reply";

export function brief(value: unknown): string {
  const json = stringifyJson(value);
  return json.length > MAX_SHOWN ? `${json.slice(0, MAX_SHOWN)}...` : json;
}

export function holds(check: Check, actual: Part): boolean {
  return check(actual, [])[Symbol.iterator]().next().done === true;
}

export function allOf(checks: Check[]): Check {
  if (checks.length === 1) return checks[0];
  return function* (actual, path) {
    for (const check of checks) yield* check(actual, path);
  };
}
