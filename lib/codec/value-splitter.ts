import { tooLarge } from "../base/limits.ts";
import { ByteQueue } from "./byte-queue.ts";
import { checkLevels } from "./payload.ts";

/** Cuts a stream into whole values, in one pass however the chunks are cut. A format says how to pass one item. */
export abstract class ValueSplitter {
  protected readonly queue = new ByteQueue();
  /** How many values each open container still lacks; the first entry is the message itself. */
  protected missing = [1];
  protected scanned = 0;
  protected abstract readonly format: string;
  readonly #maxDepth: number | undefined;

  constructor(maxDepth?: number) {
    this.#maxDepth = maxDepth;
  }

  get incomplete(): boolean {
    return this.queue.size > 0;
  }

  push(chunk: Uint8Array): void {
    this.queue.push(chunk);
  }

  /** The bytes of the next value, or undefined until more arrive. A stated length past `maxSize` fails at once. */
  next(maxSize: number, refuse = tooLarge): Uint8Array | undefined {
    const { missing, queue } = this;
    while (missing.length > 0) {
      const at = queue.start + this.scanned;
      const children = at < queue.end ? this.scanItem(at) : undefined;
      if (children === undefined) return undefined;
      const leastSize = this.scanned + (Number.isFinite(children) ? children : 1);
      if (leastSize > maxSize) throw refuse(`a ${this.format} message`, leastSize, maxSize);
      missing[missing.length - 1]--;
      if (children > 0) checkLevels(missing.push(children) - 1, this.#maxDepth);
      while (missing[missing.length - 1] === 0) missing.pop();
    }
    if (this.scanned > queue.size) return undefined;
    const message = queue.take(this.scanned);
    this.missing = [1];
    this.scanned = 0;
    return message;
  }

  /** Passes an item's own bytes. Returns how many values it holds, or undefined until its head is here. */
  protected abstract scanItem(at: number): number | undefined;
}
