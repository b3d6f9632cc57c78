import { Mismatch, under } from "../../value/data/path.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";

/** Gives what a piece of JSON stands for, or throws a `Mismatch` that says what it should have been. */
export type Validator<T = unknown> = (json: unknown) => T;

function plain<T>(expected: string, holds: (json: unknown) => boolean): Validator<T> {
  return (json) => {
    if (holds(json)) return json as T;
    throw new Mismatch(`must be ${expected}`);
  };
}

export const text = plain<string>("text", (json) => typeof json === "string");
export const flag = plain<boolean>("true or false", (json) => typeof json === "boolean");
export const count = plain<number>(
  "a whole number, 0 or more",
  (json) => Number.isSafeInteger(json) && (json as number) >= 0,
);
export const digits = plain<string>(
  "an integer in quotes",
  (json) => typeof json === "string" && /^-?\d{1,400}$/.test(json),
);

export function oneOf<T>(choices: readonly T[]): Validator<T> {
  return plain(`one of ${choices.join(", ")}`, (json) => choices.includes(json as T));
}

export function checkAt<T>(step: string | number, json: unknown, check: Validator<T>): T {
  try {
    return check(json);
  } catch (error) {
    throw under(error, step);
  }
}

export function listOf<T>(check: Validator<T>): Validator<T[]> {
  return (json) => {
    if (!Array.isArray(json)) throw new Mismatch("must be a list");
    return json.map((item, index) => checkAt(index, item, check));
  };
}

/** A key that the format lacks is refused, since it is most likely a misspelling of one that matters. */
export function recordOf<T = Fields>(checks: Record<string, Validator>, required: string[]): Validator<T> {
  return (json) => {
    if (!isRecord(json)) throw new Mismatch("must be an object");
    const missing = required.find((key) => json[key] === undefined);
    if (missing) throw new Mismatch(`lacks "${missing}"`);
    const result: Fields = {};
    for (const [key, value] of Object.entries(json)) {
      if (!Object.hasOwn(checks, key)) throw new Mismatch(`has the unknown key ${JSON.stringify(key)}`);
      if (value !== undefined) result[key] = checkAt(key, value, checks[key]);
    }
    return result as T;
  };
}
