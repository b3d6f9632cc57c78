import type { GoType } from "../../lib/mod.ts";
import { counted } from "../../lib/value/data/counted.ts";
import { isPlainObject } from "../../lib/value/data/shapes.ts";
import { recordOf } from "../../lib/value/path/part.ts";
import { select } from "../../lib/value/path/select.ts";
import { EACH, formatPath, type Step } from "../../lib/value/path/syntax.ts";
import { usageError } from "../output/exit-code.ts";
import { noteOnce } from "../output/messages.ts";

/** With no type, a reply does not show whether it is a struct or a map, where case counts. So the choice is noted. */
export function noteKeyGuess(step: string, key: string): void {
  noteOnce(`${step} was taken as the key ${key}`, `step ${step}`);
}

/** The part of `value` at `steps`. `missing` makes the error for a path that leads nowhere. */
export function selectPart(
  value: unknown,
  steps: Step[],
  missing: (problem: string) => Error,
  type?: GoType,
): unknown {
  return select(value, steps, { type, missing, onGuess: noteKeyGuess });
}

/**
 * `root` with `value` put at `steps`. Containers on the way are copied, except those in `own`, which are copies
 * already.
 */
export function assign(
  root: unknown,
  steps: Step[],
  value: unknown,
  own = new WeakSet<object>(),
  done = 0,
): unknown {
  const step = steps[done];
  if (step === undefined) return value;
  const fail = (problem: string) => usageError(`cannot set ${formatPath(steps)}: ${problem}`);
  const parent = formatPath(steps.slice(0, done)) || "the argument";
  if (typeof step !== "string" && (Array.isArray(root) || root === undefined || root === null)) {
    const list: unknown[] = root && own.has(root) ? root : [...(root ?? [])];
    const index = step === EACH ? list.length : step;
    if (index < 0 || index > list.length)
      throw fail(`${parent} has ${counted(list.length, "element")} so far`);
    list[index] = assign(list[index], steps, value, own, done + 1);
    own.add(list);
    return list;
  }
  if (step !== EACH && isPlainObject(root) && own.has(root)) {
    const child = Object.hasOwn(root, step) ? root[step] : undefined;
    // Defined rather than assigned, since the key may be __proto__.
    const field = { value: assign(child, steps, value, own, done + 1), enumerable: true, writable: true };
    return Object.defineProperty(root, step, { ...field, configurable: true });
  }
  const record = isPlainObject(root) || root instanceof Map ? recordOf(root) : undefined;
  const isEmpty = root === undefined || root === null;
  if (!(record || isEmpty) || step === EACH)
    throw fail(`${parent} is not ${step === EACH ? "a list" : "an object"}`);
  const copy = { ...record };
  own.add(copy);
  return assign(copy, steps, value, own, done);
}
