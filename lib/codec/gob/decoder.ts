import type { GoType } from "../../value/type/types.ts";
import type { GobDecoderOptions, GobValue } from "./decoder-options.ts";
import { GobStream } from "./stream.ts";

export type { GobDecoderOptions, GobValue };

/**
 * Reads a gob stream with no schema and no I/O. Chunks may be cut anywhere, and must not change once pushed.
 *
 * @example
 * const decoder = new GobDecoder();
 * decoder.push(chunk);
 * for (let item = decoder.next(); item; item = decoder.next()) console.log(item.value);
 */
export class GobDecoder {
  readonly #stream: GobStream;

  constructor(options: GobDecoderOptions = {}) {
    this.#stream = new GobStream(options);
  }

  /** Whether the stream is in the middle of a value, so that ending here would cut it short. */
  get incomplete(): boolean {
    return this.#stream.incomplete;
  }

  /** Whether the last error left the stream unreadable. If not, the bad value was skipped. */
  get broken(): boolean {
    return this.#stream.broken;
  }

  push(chunk: Uint8Array): void {
    this.#stream.push(chunk);
  }

  /**
   * The next value, or undefined until more bytes arrive. Fails with a protocol error on bad data.
   * With its `declared` type, a nil pointer reads as null, and a type that encodes itself is known by its package.
   */
  next(maxSize?: number, declared?: GoType): GobValue | undefined {
    return this.#stream.next(maxSize, declared);
  }
}
