import { stringifyJson } from "../json/stringify-json.ts";
import { lastOf } from "../type/field-keys.ts";
import { type GoType, structureOf, withoutPointers } from "../type/types.ts";
import { fieldCalled } from "./field-names.ts";
import { childAt, elementsOf, exactChild, heldBy, type OnGuess, type Part, recordOf } from "./part.ts";
import { EACH, formatPath, type Step } from "./syntax.ts";

const MAX_KEYS_SHOWN = 20;

export interface SelectOptions {
  type?: GoType;
  /** Makes the error for a path that leads nowhere. */
  missing(problem: string): Error;
  onGuess?: OnGuess;
}

/** A path may start with `$`, as in JSONPath, unless the value has that very key. */
export function rootSteps(steps: Step[], whole?: Part): number {
  return Number(steps[0] === "$" && !(whole && exactChild(whole, "$")));
}

function describe(part: Part): string {
  const { value } = heldBy(part) ?? part;
  if (Array.isArray(value)) return `a list of ${value.length}`;
  const record = recordOf(value);
  if (!record) return stringifyJson(value).slice(0, 60);
  return `an object with ${Object.keys(record).slice(0, MAX_KEYS_SHOWN).join(", ") || "no keys"}`;
}

/** What `value` holds at `steps`. Each `[]` among them gives a list. */
export function select(value: unknown, steps: Step[], { type, missing, onGuess }: SelectOptions): unknown {
  const descend = (part: Part, done: number): unknown => {
    const step = steps[done];
    if (step === undefined) return part.value;
    const found = step === EACH ? elementsOf(part) : childAt(part, step, onGuess);
    if (Array.isArray(found)) return found.map((each) => descend(each, done + 1));
    if (found) return descend(found, done + 1);
    const [wanted, parent] = [done + 1, done].map((length) => formatPath(steps.slice(0, length)));
    throw missing(`there is no ${wanted}: ${parent || "the value"} is ${describe(part)}`);
  };
  return descend({ value, type }, rootSteps(steps, { value }));
}

/** The type of what `select` finds at these steps, where the types alone tell it. */
export function typeAt(root: GoType | undefined, steps: Step[]): GoType | undefined {
  const [step, ...rest] = steps.slice(rootSteps(steps));
  if (!root || step === undefined) return root;
  const type = structureOf(withoutPointers(root));
  if (type.kind === "struct") {
    const route = step === EACH ? undefined : fieldCalled(type, String(step));
    return typeAt(route && lastOf(route).type, rest);
  }
  const elem = "elem" in type ? typeAt(type.elem, rest) : undefined;
  return elem && step === EACH ? { kind: "slice", elem } : elem;
}
