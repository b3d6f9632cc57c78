import { DEFAULT_MAX_MESSAGE_SIZE } from "../../base/limits.ts";
import { conform } from "../../value/conform/conform.ts";
import { inferType } from "../../value/conform/infer.ts";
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
  readonly #out = new ByteWriter();

  constructor({ maxMessageSize = DEFAULT_MAX_MESSAGE_SIZE }: { maxMessageSize?: number } = {}) {
    this.#writer = new GobValueWriter(maxMessageSize);
  }

  /** The stream's next bytes. A value that does not fit `type` is an input error and leaves the stream usable. */
  encode(value: unknown, type: GoType = inferType(value)): Uint8Array {
    this.#writer.stage(conform(value, type), type);
    this.#writer.commit(this.#out);
    return this.#out.take();
  }
}
