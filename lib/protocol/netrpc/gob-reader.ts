import { amend, toRpcError } from "../../base/error.ts";
import type { GobValue } from "../../codec/gob/decoder.ts";
import { GobStream } from "../../codec/gob/stream.ts";
import type { GoType } from "../../value/type/types.ts";
import type { CodecOptions } from "../protocol.ts";
import type { Side } from "../watching.ts";
import { asHeader, type GobHeader } from "./gob-header.ts";

/** Reads what one side sends: a header, its body, and so on. */
export class MessageReader {
  readonly #stream: GobStream;
  readonly #from: Side;
  readonly #maxHeaderSize: number | undefined;
  /** The header whose body comes next. */
  #header: GobHeader | undefined;

  constructor(from: Side, options: CodecOptions, maxHeaderSize?: number) {
    this.#stream = new GobStream(options);
    this.#from = from;
    this.#maxHeaderSize = maxHeaderSize;
  }

  get midMessage(): boolean {
    return this.#header !== undefined || this.#stream.incomplete;
  }

  /** Whether the last error left the stream unreadable. If not, the bad body was skipped. */
  get broken(): boolean {
    return this.#stream.broken;
  }

  /** How many bytes have arrived and are not yet read. */
  get buffered(): number {
    return this.#stream.buffered;
  }

  /** `readBody` is called after each header. It returns false if the body has not all come, and is then called again. */
  receive(chunk: Uint8Array, readBody: (header: GobHeader) => boolean): void {
    this.#stream.push(chunk);
    do this.#header ??= this.#nextHeader();
    while (this.#header && readBody(this.#header));
  }

  body(declared?: GoType): GobValue | undefined {
    const header = this.#header;
    this.#header = undefined;
    const body = this.#stream.next(undefined, declared);
    if (!body) this.#header = header;
    return body;
  }

  /** As `body`, but the value stays bytes. */
  undecodedBody(): GobValue | undefined {
    const value = this.#stream.nextUndecoded();
    if (value) this.#header = undefined;
    else this.#stream.reserve();
    return value && { type: value.type, value };
  }

  #nextHeader(): GobHeader | undefined {
    try {
      const item = this.#stream.next(this.#maxHeaderSize);
      return item && asHeader(item, this.#from);
    } catch (error) {
      // No flag lifts the limit on a header.
      throw this.#maxHeaderSize ? amend(toRpcError(error, "protocol"), { hint: undefined }) : error;
    }
  }
}
