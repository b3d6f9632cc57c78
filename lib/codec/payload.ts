import { nesting, tooDeep } from "../base/limits.ts";
import { toBase64 } from "../value/data/bytes.ts";
import { collectEntries, looksTagged } from "../value/data/shapes.ts";
import type { Time } from "../value/data/time.ts";
import { markFloat } from "../value/data/wrappers.ts";
import { Budget, COST, costOfLeaf } from "./budget.ts";

export interface PayloadOptions {
  maxMessageSize: number;
  exactNumbers?: boolean;
  /** The data is another program's, which is being watched or played back, so JSON is read as leniently as Go reads it. */
  verbatim?: boolean;
}

/** An encoding of one value in a whole run of bytes. */
export interface PayloadCodec {
  /** Fails with an input error. */
  encode(value: unknown): Uint8Array;
  /** Fails with a protocol error. */
  decode(bytes: Uint8Array, options: PayloadOptions): unknown;
}

/** A message wraps its value in a few levels of its own. */
export const maxMessageNesting = () => nesting.limit + 3;

/**
 * Makes values for the MessagePack and CBOR decoders, within the limits. Nothing tells these formats' encoders
 * what type the server wants, so in exact mode whatever JSON would blur is tagged.
 */
export class ValueBuilder {
  readonly #exact: boolean;
  readonly #budget: Budget;
  #depth = 0;

  constructor(size: number, options: PayloadOptions) {
    this.#exact = options.exactNumbers === true;
    this.#budget = new Budget(size, options.maxMessageSize);
  }

  float(value: number): unknown {
    return this.#exact && Number.isInteger(value) ? this.wrapper(markFloat(value)) : value;
  }

  time(time: Time): unknown {
    return this.wrapper(this.#exact ? this.wrapper({ $time: time.toString() }) : time);
  }

  bytes(bytes: Uint8Array): unknown {
    return this.#exact ? this.wrapper({ $bytes: toBase64(bytes) }) : new Uint8Array(bytes);
  }

  /** Accounts for an object that stands for one value. */
  wrapper(value: unknown): unknown {
    this.#budget.spend(COST.wrapper);
    return value;
  }

  /** Collects what `next` gives for as long as `more` says. */
  list<Item>(more: (count: number) => boolean, next: () => Item): Item[] {
    this.#enter(COST.list);
    const items: Item[] = [];
    while (more(items.length)) {
      const item = next();
      this.#budget.spend(COST.item + costOfLeaf(item) + (items.length === 0 ? COST.firstItem : 0));
      items.push(item);
    }
    this.#depth--;
    return items;
  }

  map(more: (count: number) => boolean, next: () => unknown): unknown {
    this.#enter(COST.map);
    const entries: [unknown, unknown][] = [];
    while (more(entries.length)) {
      const key = next();
      const item = next();
      this.#budget.spend(COST.pair + costOfLeaf(key) + costOfLeaf(item));
      entries.push([key, item]);
    }
    this.#depth--;
    this.#budget.spendOnMap(entries);
    const map = collectEntries(entries);
    const needsTag =
      map instanceof Map ? this.#exact : Array.isArray(map) || looksTagged(map) || looksLikeExtra(map);
    return needsTag ? this.wrapper({ $map: entries }) : map;
  }

  #enter(cost: number): void {
    if (++this.#depth > maxMessageNesting()) throw tooDeep("protocol");
    this.#budget.spend(cost);
  }
}

/** The tags that only MessagePack and CBOR have. */
function looksLikeExtra(map: unknown): boolean {
  const { $map, $ext, $tag } = map as Record<string, unknown>;
  return $map !== undefined || $ext !== undefined || $tag !== undefined;
}
