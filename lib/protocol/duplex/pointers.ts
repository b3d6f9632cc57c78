import { randomBytes } from "node:crypto";
import { type Fields, isRecord, mapLeaves, setField } from "../../value/data/shapes.ts";

export type Callback = (...args: unknown[]) => unknown;

export const POINTER_KEY = "$fnptr";

/** The functions that this side has sent, served under their ids until they are released. */
export class Pointers {
  readonly #ids = new Map<object, string>();
  readonly #functions = new Map<string, Callback>();

  get(id: string): Callback | undefined {
    return this.#functions.get(id);
  }

  /** `value` with a pointer in place of each function. A function keeps its id however often it is sent. */
  replace(value: unknown): unknown {
    return mapLeaves(value, (leaf) => {
      if (typeof leaf !== "function") return leaf;
      const id = this.#ids.get(leaf) ?? randomBytes(10).toString("hex");
      this.#ids.set(leaf, id);
      this.#functions.set(id, leaf as Callback);
      return { [POINTER_KEY]: id };
    });
  }

  release(callback: object): boolean {
    this.#functions.delete(this.#ids.get(callback) ?? "");
    return this.#ids.delete(callback);
  }

  clear(): void {
    this.#ids.clear();
    this.#functions.clear();
  }
}

/** A decoded value, changed in place so that each pointer in it is a function that calls the peer. */
export function withCallables(
  value: unknown,
  call: (id: string, args: unknown[]) => Promise<unknown>,
): unknown {
  if (Array.isArray(value)) return value.map((item) => withCallables(item, call));
  if (!isRecord(value)) return value;
  const id = value[POINTER_KEY];
  if (typeof id !== "string" || Object.keys(value).length > 1) {
    for (const key of Object.keys(value)) setField(value as Fields, key, withCallables(value[key], call));
    return value;
  }
  const callable = (...args: unknown[]) => {
    const result = call(id, args);
    // Callbacks are often fired and forgotten; a peer that has left must not end the process.
    result.catch(() => {});
    return result;
  };
  return Object.assign(callable, { [POINTER_KEY]: id });
}
