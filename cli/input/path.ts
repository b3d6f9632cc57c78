import { counted, fold, parseJson, stringifyJson, Tagged } from "../../lib/internal.ts";
import { usageError } from "../exit-code.ts";
import { note } from "../output/messages.ts";

/** `[]` in a path: every element when selecting, a new last one when assigning. */
export const EACH = Symbol("each");
export type Step = string | number | typeof EACH;

const STEP = /\.?\[(?:(-?\d+)|("(?:[^"\\]|\\.)*")|\*?|([^\s"'[\]]+))\]|(?:^\.?|\.)([^.[\]]+)/y;

/** Reads `Items[0].Name`, `.Quo`, `Labels["a.b"]`, `Labels[env]` or `Items[].Name`. */
export function parsePath(text: string): Step[] {
  const steps: Step[] = [];
  for (let at = text === "." ? 1 : 0; at < text.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const match = STEP.exec(text);
    if (!match)
      throw usageError(
        `bad path ${JSON.stringify(text)} at position ${at + 1}`,
        'write Field, A.B, Items[0] or Map["a.b"]',
      );
    const [, index, quoted, inBrackets, name = inBrackets] = match;
    steps.push(name ?? (quoted ? (parseJson(quoted) as string) : index ? Number(index) : EACH));
  }
  return steps;
}

export function formatPath(steps: Step[]): string {
  const text = (step: Step) => {
    if (step === EACH) return "[]";
    return typeof step === "string" && /^[^\s.[\]"=:]+$/.test(step)
      ? `.${step}`
      : `[${JSON.stringify(step)}]`;
  };
  return steps.map(text).join("").replace(/^\./, "");
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** A value as its JSON reads: what a user sees, and so what they compare and tabulate. */
export function asPrinted(value: unknown): unknown {
  return parseJson(stringifyJson(value), { exactNumbers: true });
}

const notedKeys = new Set<string>();

/**
 * The only one of `keys` that is spelt like `name`, as `ID` is like `id`. A reply does not show whether it is a
 * struct or a map, where case counts, so the choice is noted.
 */
export function keyLike(name: string, keys: Iterable<string>): string | undefined {
  const [key, ...rivals] = [...keys].filter((each) => fold(each) === fold(name));
  if (key === undefined || rivals.length > 0) return undefined;
  if (!notedKeys.has(name)) note(`${name} was taken as the key ${key}`);
  notedKeys.add(name);
  return key;
}

export function childrenOf(value: unknown): Map<string, unknown> | undefined {
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [String(key), item]));
  if (value instanceof Tagged) return childrenOf(value.toJSON());
  if (isObject(value)) return new Map(Object.entries(value));
  const printed = typeof value === "object" && !Array.isArray(value) ? asPrinted(value) : undefined;
  return isObject(printed) ? childrenOf(printed) : undefined;
}

/** What an interface holds, if `value` is the tagged form of one. A path need not name its `$value`. */
export function taggedValue(value: unknown): unknown {
  if (value instanceof Tagged) return value.$value;
  return isObject(value) && typeof value.$type === "string" ? value.$value : undefined;
}

/** The part of `value` at `steps`. `missing` makes the error for a path that leads nowhere. */
export function select(
  value: unknown,
  steps: Step[],
  missing: (problem: string) => Error,
  done = 0,
): unknown {
  const step = steps[done];
  if (step === undefined) return value;
  const next = (item: unknown) => select(item, steps, missing, done + 1);
  const children = childrenOf(value);
  if (step === EACH && (children || Array.isArray(value)))
    return [...(children?.values() ?? (value as unknown[]))].map(next);
  const key = String(step);
  if (children?.has(key)) return next(children.get(key));
  // JSONPath starts with `$`.
  if (done === 0 && key === "$") return next(value);
  const held = taggedValue(value);
  if (held !== undefined) return select(held, steps, missing, done);
  const alike = children && typeof step === "string" ? keyLike(step, children.keys()) : undefined;
  if (alike !== undefined) return next(children?.get(alike));
  const index = /^-?\d+$/.test(key) ? Number(key) : Number.NaN;
  if (Array.isArray(value) && index >= -value.length && index < value.length) return next(value.at(index));
  const there = Array.isArray(value)
    ? `a list of ${value.length}`
    : children
      ? `an object with ${[...children.keys()].slice(0, 20).join(", ") || "no keys"}`
      : stringifyJson(value).slice(0, 60);
  throw missing(
    `there is no ${formatPath(steps.slice(0, done + 1))}: ${formatPath(steps.slice(0, done)) || "the value"} is ${there}`,
  );
}

/** `root` with `value` put at `steps`. Containers on the way are copied, unless `own` says that they are ours. */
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
  if (step !== EACH && isObject(root) && own.has(root)) {
    const child = Object.hasOwn(root, step) ? root[step] : undefined;
    // Defined rather than assigned, since the key may be __proto__.
    const field = { value: assign(child, steps, value, own, done + 1), enumerable: true, writable: true };
    return Object.defineProperty(root, step, { ...field, configurable: true });
  }
  const children =
    root === undefined || root === null
      ? new Map()
      : isObject(root) || root instanceof Map
        ? childrenOf(root)
        : undefined;
  if (!children || step === EACH) throw fail(`${parent} is not ${step === EACH ? "a list" : "an object"}`);
  const copy = Object.fromEntries(children);
  own.add(copy);
  return assign(copy, steps, value, own, done);
}
