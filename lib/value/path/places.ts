import { cached } from "../../base/maps.ts";
import { setField } from "../data/shapes.ts";
import { Tagged } from "../data/wrappers.ts";
import { jsonIn } from "../well-known/raw-json.ts";
import { childrenOf, type Key, keysTo, type Part, recordOf } from "./part.ts";

/** `attached` is what was added with the place. */
type Replace = (value: unknown, attached: unknown) => unknown;

/** A set of places in a value, kept as a tree of keys so that all can be replaced in one walk. */
export class Places {
  #isWhole = false;
  #attached: unknown;
  readonly #inside = new Map<string, Places>();

  static of(parts: Iterable<Part>): Places {
    const places = new Places();
    for (const part of parts) places.add(keysTo(part));
    return places;
  }

  add(keys: Key[], attached?: unknown): void {
    let at: Places = this;
    for (const key of keys.map(String)) {
      at = cached(at.#inside, key, () => new Places());
    }
    at.#isWhole = true;
    at.#attached = attached;
  }

  /**
   * `value` with each of these places replaced. Only the containers on the way are copied. An object that lacks the
   * last key of a place gains it, unless the replacement is undefined.
   */
  replace(value: unknown, replace: Replace): unknown {
    if (this.#isWhole) return replace(value, this.#attached);
    if (this.#inside.size === 0) return value;
    if (value instanceof Uint8Array) return this.#replaceInJson(value, replace);
    const child = (key: unknown, item: unknown) => {
      const places = this.#inside.get(String(key));
      return places ? places.replace(item, replace) : item;
    };
    if (Array.isArray(value)) return value.map((item, index) => child(index, item));
    if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, child(key, item)]));
    if (value instanceof Tagged && !this.#inside.has("$type"))
      return new Tagged(value.$type, child("$value", value.$value), value.concrete);
    const record = recordOf(value);
    if (!record) return value;
    const copy = { ...record };
    for (const key of this.#inside.keys()) {
      const item = child(key, Object.hasOwn(record, key) ? record[key] : undefined);
      if (item === undefined) delete copy[key];
      else setField(copy, key, item);
    }
    return copy;
  }

  /** A path leads into bytes only where they are a `json.RawMessage`. */
  #replaceInJson(bytes: Uint8Array, replace: Replace): unknown {
    const json = jsonIn(bytes);
    return json === undefined ? bytes : this.replace(json, replace);
  }

  /** `value` without these places. Unlike `replace`, it costs no more than the value's own size. */
  remove(value: unknown): unknown {
    if (this.#isWhole) return null;
    if (Array.isArray(value)) return value.map((item, index) => this.#removeAt(index, item));
    const record = this.#inside.size > 0 && recordOf(value);
    if (!record) return value;
    const kept = Object.entries(record).filter(([key]) => !this.#holdsWhole(key));
    return Object.fromEntries(kept.map(([key, item]) => [key, this.#removeAt(key, item)]));
  }

  #holdsWhole(key: string): boolean {
    const places = this.#inside.get(key);
    return places ? places.#isWhole : false;
  }

  #removeAt(key: Key, item: unknown): unknown {
    const places = this.#inside.get(String(key));
    return places ? places.remove(item) : item;
  }
}

/** A part and all that is inside it, outer parts first. */
export function* partsWithin(root: Part): Generator<Part> {
  const waiting = [root];
  for (let part = waiting.pop(); part; part = waiting.pop()) {
    yield part;
    for (const child of childrenOf(part).reverse()) waiting.push(child);
  }
}
