import { HIGHEST_MAX_DEPTH } from "../../../../lib/base/limits.ts";
import { GobStream } from "../../../../lib/codec/gob/stream.ts";
import { DirectionCheck, type Item } from "./directions.ts";

/** Up to two CRLFs may follow the gob: a client's own, and one that an editor or `echo` has added. */
export const LONGEST_ENDING = 4;
export const isLineEnd = (text: string) => /^(\r?\n){1,2}$/.test(text);

/** One stream of gob as a file or a client gives it: perhaps from several writers, and perhaps with a line end after it. */
export class GobInput {
  readonly stream: GobStream;
  /** How many values have been read and dealt with. */
  count = 0;
  /** How many bytes have come since the end of the last value. */
  leftOver = 0;
  readonly #directions = new DirectionCheck();
  #lastBytes = "";

  /** Without `maxDepth` it refuses nothing for its depth, which suits a reading that only looks for gob. */
  constructor(maxMessageSize: number, maxDepth = HIGHEST_MAX_DEPTH) {
    this.stream = new GobStream({ exactNumbers: true, concatenated: true, maxMessageSize, maxDepth });
  }

  /** Gives the values that `chunk` completes, each as `take` reads it from the stream. */
  *read<Taken extends Item>(
    chunk: Uint8Array,
    take: (stream: GobStream) => Taken | undefined,
  ): Generator<Taken> {
    const { stream } = this;
    stream.reserve();
    stream.push(chunk);
    this.leftOver += chunk.length;
    this.#lastBytes = (this.#lastBytes + String.fromCharCode(...chunk.subarray(-LONGEST_ENDING))).slice(
      -LONGEST_ENDING,
    );
    for (let item = take(stream); item; item = take(stream)) {
      this.#directions.check(item, this.count, stream.hasConflict);
      this.leftOver = stream.buffered;
      yield item;
      this.count++;
    }
  }

  /** Whether nothing but a line end follows the last value. */
  get endsInLineEnd(): boolean {
    const mayBeLineEnd = this.count > 0 && this.leftOver > 0 && this.leftOver <= LONGEST_ENDING;
    return mayBeLineEnd && isLineEnd(this.#lastBytes.slice(-this.leftOver));
  }

  /** Whether the input may end here. */
  get isComplete(): boolean {
    return !this.stream.incomplete || this.endsInLineEnd;
  }
}

export const takeUndecoded = (stream: GobStream) => stream.nextUndecoded();
