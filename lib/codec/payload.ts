import { DEFAULT_MAX_DEPTH, type Limits, tooDeep } from "../base/limits.ts";
import { toBase64 } from "../value/data/bytes.ts";
import { jsonLevels } from "../value/data/depth.ts";
import { asBinaryMap, isTaggedMap } from "../value/data/shapes.ts";
import type { Time } from "../value/data/time.ts";
import { markFloat } from "../value/data/wrappers.ts";
import { Budget, COST, costOfLeaf } from "./budget.ts";

export interface PayloadOptions extends Limits {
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
const ENVELOPE_LEVELS = 3;
/** `{"$map": [[key, value]]}` */
const TAGGED_MAP_LEVELS = 3;

/** Fails with a protocol error if a message is that many levels deep. */
export function checkLevels(levels: number, maxDepth = DEFAULT_MAX_DEPTH): void {
  if (levels > maxDepth + ENVELOPE_LEVELS) throw tooDeep("protocol", maxDepth);
}

/**
 * Makes values for the MessagePack and CBOR decoders, within the limits. Nothing tells these formats' encoders
 * what type the server wants, so in exact mode whatever JSON would blur is tagged.
 */
export class ValueBuilder {
  readonly #exact: boolean;
  readonly #budget: Budget;
  readonly #maxDepth: number;
  /** For each open container, how many levels of JSON its deepest part takes. */
  readonly #heights: number[] = [];

  constructor(size: number, options: PayloadOptions) {
    this.#exact = options.exactNumbers === true;
    this.#maxDepth = options.maxDepth ?? DEFAULT_MAX_DEPTH;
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
    this.#leave(1);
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
    this.#budget.spendOnMap(entries);
    const map = asBinaryMap(entries);
    const needsTag = map instanceof Map ? this.#exact : isTaggedMap(map);
    this.#leave(needsTag ? TAGGED_MAP_LEVELS : 1);
    return needsTag ? this.wrapper({ $map: entries }) : map;
  }

  #enter(cost: number): void {
    checkLevels(this.#heights.push(0), this.#maxDepth);
    this.#budget.spend(cost);
  }

  /** An exact value is there to be printed, so its JSON must keep to the limit too. */
  #leave(levels: number): void {
    const heights = this.#heights;
    const height = (heights.pop() as number) + levels;
    if (this.#exact && height > jsonLevels(this.#maxDepth)) throw tooDeep("protocol", this.#maxDepth);
    if (heights.length > 0) heights[heights.length - 1] = Math.max(heights[heights.length - 1], height);
  }
}
