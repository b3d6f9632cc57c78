import type { BinaryFormat } from "../value/conform/wire-forms.ts";
import { Wrapper } from "../value/data/wrappers.ts";

/**
 * A whole payload with the bytes that it came in. Its format's encoder writes those, which keeps what JSON cannot
 * say, such as the size of a number. To any other it is just its value.
 */
export class Encoded extends Wrapper {
  readonly format: BinaryFormat;
  readonly bytes: Uint8Array;
  readonly value: unknown;

  constructor(format: BinaryFormat, bytes: Uint8Array, value: unknown) {
    super();
    this.format = format;
    this.bytes = bytes;
    this.value = value;
  }

  toJSON(): unknown {
    return this.value;
  }
}
