const SLOTS = 1024;

/**
 * Values by sequence number. Numbers come in order and leave soon, so most sit in a ring: a Map with that
 * turnover keeps rebuilding its table. One that is still there when its slot is needed moves to a Map.
 *
 * With a plain Map, a million pipelined calls take 50% more CPU on Bun and Deno, and 60% more memory on Deno.
 */
export class SeqTable<T> {
  size = 0;
  readonly #ring: (T | undefined)[] = [];
  readonly #seqs: number[] = [];
  readonly #overtaken = new Map<number, T>();

  /** `seq` must be a new number. */
  set(seq: number, value: T): void {
    const slot = seq % SLOTS;
    const older = this.#ring[slot];
    if (older !== undefined) this.#overtaken.set(this.#seqs[slot], older);
    this.#ring[slot] = value;
    this.#seqs[slot] = seq;
    this.size++;
  }

  /** Removes and returns the value. `seq` comes from a peer, so it may be anything. */
  take(seq: number): T | undefined {
    const slot = seq % SLOTS;
    const inRing = this.#seqs[slot] === seq;
    const value = inRing ? this.#ring[slot] : this.#overtaken.get(seq);
    if (value === undefined) return undefined;
    if (inRing) this.#ring[slot] = undefined;
    else this.#overtaken.delete(seq);
    this.size--;
    return value;
  }

  /** Empties the table, and returns its values in order. */
  takeAll(): T[] {
    const seqs = [
      ...this.#overtaken.keys(),
      ...this.#seqs.filter((_, slot) => this.#ring[slot] !== undefined),
    ];
    return seqs.sort((a, b) => a - b).map((seq) => this.take(seq) as T);
  }
}
