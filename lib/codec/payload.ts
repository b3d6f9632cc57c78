import { CONTAINER_COST, expandsTooFar, expansionBudget, MAX_NESTING, tooDeep } from "../limits.ts";
import { toBase64 } from "../value/bytes.ts";
import { collectEntries, looksTagged } from "../value/shapes.ts";
import type { Time } from "../value/time.ts";
import { markFloat } from "../value/wrappers.ts";

export interface PayloadOptions {
  maxMessageSize: number;
  exactNumbers?: boolean;
}

/** An encoding of one value in a whole run of bytes. */
export interface PayloadCodec {
  /** Fails with an input error. */
  encode(value: unknown): Uint8Array;
  /** Fails with a protocol error. */
  decode(bytes: Uint8Array, options: PayloadOptions): unknown;
}

/** A message wraps its value in a few levels of its own. */
export const MAX_MESSAGE_NESTING = MAX_NESTING + 3;

/**
 * Makes values for the MessagePack and CBOR decoders, within the limits. Nothing tells these formats' encoders
 * what type the server wants, so in exact mode whatever JSON would blur is tagged.
 */
export class ValueBuilder {
  readonly #exact: boolean;
  #budget: number;
  #depth = 0;

  constructor(size: number, options: PayloadOptions) {
    this.#exact = options.exactNumbers === true;
    this.#budget = expansionBudget(size, options.maxMessageSize);
  }

  float(value: number): unknown {
    return this.#exact ? markFloat(value) : value;
  }

  time(time: Time): unknown {
    return this.#exact ? { $time: time.toString() } : time;
  }

  bytes(bytes: Uint8Array): unknown {
    this.#spend(CONTAINER_COST * 2);
    return this.#exact ? { $bytes: toBase64(bytes) } : new Uint8Array(bytes);
  }

  /** Collects what `next` gives for as long as `more` says. */
  list<Item>(more: (count: number) => boolean, next: () => Item): Item[] {
    if (++this.#depth > MAX_MESSAGE_NESTING) throw tooDeep("protocol");
    this.#spend(CONTAINER_COST);
    const items: Item[] = [];
    while (more(items.length)) items.push(next());
    this.#depth--;
    return items;
  }

  map(more: (count: number) => boolean, next: () => unknown): unknown {
    const entries = this.list(more, (): [unknown, unknown] => {
      this.#spend(CONTAINER_COST / 2);
      return [next(), next()];
    });
    const map = collectEntries(entries);
    const needsTag =
      map instanceof Map ? this.#exact : Array.isArray(map) || looksTagged(map) || looksLikeExtra(map);
    return needsTag ? { $map: entries } : map;
  }

  #spend(cost: number): void {
    this.#budget -= cost;
    if (this.#budget < 0) throw expandsTooFar();
  }
}

/** The tags that only MessagePack and CBOR have. */
function looksLikeExtra(map: unknown): boolean {
  const { $map, $ext, $tag } = map as Record<string, unknown>;
  return $map !== undefined || $ext !== undefined || $tag !== undefined;
}
