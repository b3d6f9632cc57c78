// Depth is checked where a value comes in: here for a program's, and by each decoder for a peer's. So no other walk
// of a value has to count levels.
import { inputError } from "../../base/error.ts";
import { DEFAULT_MAX_DEPTH, HIGHEST_MAX_DEPTH, tooDeep } from "../../base/limits.ts";
import { asList, type Fields, isPairs, isRecord, isTaggedMap } from "./shapes.ts";
import { Tagged } from "./wrappers.ts";

/** Tagged values and map pairs take more levels in JSON than they do in Go. */
export const jsonLevels = (maxDepth: number) => maxDepth * 2 + 2;

/** JSON is read and written before a limit is known, so it takes all that any limit admits. */
export const MAX_JSON_LEVELS = jsonLevels(HIGHEST_MAX_DEPTH);

/** Node's and Deno's stacks may end before `MAX_JSON_LEVELS`. */
export function ifStackEnded(thrown: unknown): unknown {
  const hasEnded = thrown instanceof RangeError && thrown.message.includes("call stack");
  return hasEnded
    ? inputError(`the value is nested deeper than the stack allows: ${thrown.message}`)
    : thrown;
}

/** Fails with an input error if a value is nested too deeply, as one that contains itself is. */
export function checkDepth(value: unknown, maxDepth = DEFAULT_MAX_DEPTH): void {
  if (!fits(value, maxDepth)) throw tooDeep("input", maxDepth);
}

/** The levels are Go's, so a tag and the pairs of a map count for none. */
function fits(given: unknown, levels: number): boolean {
  if (typeof given !== "object" || given === null) return true;
  const value = withoutTag(given);
  if (isRecord(value)) {
    for (const key in value) if (levels === 0 || !fits(value[key], levels - 1)) return false;
    return levels > 0;
  }
  const items = itemsOf(value);
  return !items || (levels > 0 && items.every((item) => fits(item, levels - 1)));
}

function withoutTag(value: object): unknown {
  const { $type, $value, $map } = value as Fields;
  // A tag in a tag is no form of Go's, and may go on for ever.
  if (value instanceof Tagged) return $value instanceof Tagged ? [$value] : $value;
  if (typeof $type === "string" && $value !== undefined && Object.keys(value).length === 2) return $value;
  return isTaggedMap(value) ? $map : value;
}

function itemsOf(value: unknown): unknown[] | undefined {
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  return isPairs(value) ? value.flat() : asList(value);
}
