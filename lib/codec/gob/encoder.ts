import { DEFAULT_MAX_MESSAGE_SIZE, type Limits } from "../../base/limits.ts";
import { conform } from "../../value/conform/conform.ts";
import { inferType } from "../../value/conform/infer.ts";
import { checkDepth } from "../../value/data/depth.ts";
import type { GoType } from "../../value/type/types.ts";
import { ByteWriter } from "../byte-writer.ts";
import { GobValueWriter } from "./value-writer.ts";

/**
 * Writes one gob stream: each type is defined once, with the first value that uses it.
 *
 * @example new GobEncoder().encode({ A: 7 }, t.struct({ A: t.uint }))
 */
export class GobEncoder {
  readonly #writer: GobValueWriter;
  readonly #maxDepth: number | undefined;
  readonly #out = new ByteWriter();

  constructor({ maxMessageSize = DEFAULT_MAX_MESSAGE_SIZE, maxDepth }: Partial<Limits> = {}) {
    this.#maxDepth = maxDepth;
    this.#writer = new GobValueWriter(maxMessageSize);
  }

  /** The stream's next bytes. A value that does not fit `type` is an input error and leaves the stream usable. */
  encode(value: unknown, type?: GoType): Uint8Array {
    checkDepth(value, this.#maxDepth);
    type ??= inferType(value);
    this.#writer.stage(conform(value, type), type);
    this.#writer.commit(this.#out);
    return this.#out.take();
  }
}
