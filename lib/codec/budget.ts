import { protocolError } from "../base/error.ts";
import { RAISE_MESSAGE_SIZE } from "../base/limits.ts";
import { Opaque, RawString } from "../value/data/wrappers.ts";

/**
 * What decoded values take, in words of 8 bytes. Each is the most that was measured on Bun, Deno and Node, with
 * the garbage of building it. Text and bytes count only for their overhead: the message's size bounds the rest.
 */
export const COST = {
  /** A place in a list. */
  item: 5,
  object: 14,
  /** An object that is built from a list of pairs. */
  map: 20,
  list: 14,
  /** A list that was grown has room to spare. */
  firstItem: 16,
  float: 2,
  string: 4,
  bigint: 10,
  bytes: 54,
  /** A time, an exact number, or a tagged form. */
  wrapper: 16,
  /** A key and its value while they wait to be put in their map. */
  pair: 14,
  /** A key of an object whose keys, so far, an earlier object had too. Engines share such a layout. */
  sharedKey: 3,
  /** The same, in an object so wide that it is kept as a hash table. */
  hashedKey: 12,
  newKey: 44,
};

const BASE_WORDS = 2 ** 20;
const WORDS_PER_BYTE = 128;
const MOST_SHARED_KEYS = 16;
const MOST_REMEMBERED_KEYS = 10_000;
/** Most messages have fewer keys, and are spared the work of comparing them. */
const UNCOMPARED_KEYS = 1000;

/** The keys that have followed some run of keys. */
type Layout = Map<unknown, Layout>;

/** What a value that is not a container takes, beyond its place. */
export function costOfLeaf(value: unknown): number {
  if (typeof value === "string") return COST.string;
  if (typeof value === "number") return Number.isInteger(value) ? 0 : COST.float;
  if (typeof value === "bigint") return COST.bigint;
  if (value instanceof RawString || value instanceof Opaque) return COST.bytes + COST.wrapper;
  return value instanceof Uint8Array ? COST.bytes : 0;
}

/** An object keeps a key such as "7" as an element, apart from its layout. */
function isName(key: unknown): boolean {
  return typeof key === "string" && !(key[0] <= "9");
}

/**
 * The memory that the values decoded from one message may take. One byte can stand for a whole struct of zeros,
 * so the size of a message alone does not bound its cost.
 */
export class Budget {
  /** The bytes received. It may grow, as more of a value arrives. */
  size: number;
  readonly #maxMessageSize: number;
  #spent = 0;
  #keysSeen = 0;
  #keysRemembered = 0;
  #layouts: Layout | undefined;

  constructor(size: number, maxMessageSize: number) {
    this.size = size;
    this.#maxMessageSize = maxMessageSize;
  }

  affords(cost: number): boolean {
    return this.#spent + cost <= BASE_WORDS + Math.min(this.size * WORDS_PER_BYTE, this.#maxMessageSize);
  }

  /** Fails with a protocol error unless `cost` is left. */
  require(cost: number): void {
    if (this.affords(cost)) return;
    const isLiftable = this.#spent + cost <= BASE_WORDS + this.size * WORDS_PER_BYTE;
    throw protocolError(
      "the message would expand past the limit on decoded values",
      isLiftable ? RAISE_MESSAGE_SIZE : undefined,
    );
  }

  spend(cost: number): void {
    this.require(cost);
    this.#spent += cost;
  }

  /** For a map that is about to be built from pairs, each of which has been paid for with its key. */
  spendOnMap(entries: [unknown, unknown][]): void {
    for (const [key] of entries) this.#spent -= COST.pair + costOfLeaf(key);
    this.spendOnKeys(entries.map(([key]) => key));
  }

  /** For the keys of one object or map, in order. */
  spendOnKeys(keys: unknown[]): void {
    this.#keysSeen += keys.length;
    const shared = this.#keysSeen > UNCOMPARED_KEYS ? this.#countShared(keys) : 0;
    const sharedCost = keys.length > MOST_SHARED_KEYS ? COST.hashedKey : COST.sharedKey;
    this.spend(shared * sharedCost + (keys.length - shared) * COST.newKey);
  }

  /** How many of the first keys an earlier object had too. */
  #countShared(keys: unknown[]): number {
    this.#layouts ??= new Map();
    let layout = this.#layouts;
    let shared = 0;
    for (const key of keys) {
      if (!isName(key)) break;
      if (layout.has(key)) shared++;
      else if (this.#keysRemembered++ < MOST_REMEMBERED_KEYS) layout.set(key, new Map());
      else break;
      layout = layout.get(key) as Layout;
    }
    return shared;
  }
}
