import { tooLarge } from "../../base/limits.ts";
import type { GoType } from "../../value/type/types.ts";
import { ByteWriter } from "../byte-writer.ts";
import { encodeWhole } from "./compile-encoder.ts";
import { withSafeLayout } from "./layout.ts";
import { SentTypes } from "./sent-types.ts";
import { UNREADABLE_BYTE } from "./wire.ts";
import { writeBlock, writeInt } from "./writer.ts";

/**
 * Writes conformed values to one gob stream in two steps, so that a value that fails leaves no trace:
 * `stage` may fail, `commit` cannot.
 */
export class GobValueWriter {
  readonly types = new SentTypes();
  readonly #staged = new ByteWriter();
  readonly #maxSize: number;

  constructor(maxSize: number) {
    this.#maxSize = maxSize;
  }

  stage(value: unknown, type: GoType, types = this.types): void {
    this.#write(value, withSafeLayout(type), types);
  }

  #write(value: unknown, type: GoType, types: SentTypes): void {
    const staged = this.#staged;
    staged.clear();
    writeInt(staged, types.idOf(type));
    encodeWhole(staged, value, type, types);
    if (staged.length > this.#maxSize) throw tooLarge("a message", staged.length, this.#maxSize, "input");
  }

  /**
   * Stages a value that no reader can finish. It must end in a zero (an end of struct, an empty length or
   * the number 0), which is swapped for a byte that cannot start an integer. Its types get new ids,
   * because Go caches half-built decoders under the ids of types that it refused.
   */
  stageUnreadable(value: unknown, type: GoType): void {
    this.#write(value, type, new SentTypes(this.types));
    const { bytes, length } = this.#staged;
    const last = bytes[length - 1];
    if (last !== 0 && last !== UNREADABLE_BYTE)
      throw new Error("refusing to send a probe that could be decoded");
    bytes[length - 1] = UNREADABLE_BYTE;
  }

  /** Writes the definitions that are due. */
  define(out: ByteWriter): void {
    const { unsent } = this.types;
    if (unsent.length === 0) return;
    out.append(unsent.bytes, unsent.length);
    unsent.clear();
  }

  commit(out: ByteWriter): void {
    this.define(out);
    writeBlock(out, this.#staged.bytes, this.#staged.length);
    this.#staged.clear();
  }
}
