import { tooLarge } from "../../base/limits.ts";
import { ByteQueue } from "../byte-queue.ts";
import { checkLevels } from "../payload.ts";
import type { MsgpackVersion } from "./encode.ts";
import { FORMATS, STR_8 } from "./formats.ts";

/** Cuts a stream into whole MessagePack values, in one pass however the chunks are cut. */
export class MsgpackStream {
  /** The oldest version that has every form seen so far. */
  version: MsgpackVersion = "legacy";
  readonly #queue = new ByteQueue();
  /** How many values each open container still lacks; the first entry is the message itself. */
  #missing = [1];
  #scanned = 0;
  readonly #maxDepth: number | undefined;

  constructor(maxDepth?: number) {
    this.#maxDepth = maxDepth;
  }

  get incomplete(): boolean {
    return this.#queue.size > 0;
  }

  /** The byte that starts the next value, once it has arrived. */
  get firstByte(): number | undefined {
    return this.incomplete ? this.#queue.bytes[this.#queue.start] : undefined;
  }

  push(chunk: Uint8Array): void {
    this.#queue.push(chunk);
  }

  /** The bytes of the next value, or undefined until more arrive. A stated length past `maxSize` fails at once. */
  next(maxSize: number, refuse = tooLarge): Uint8Array | undefined {
    const queue = this.#queue;
    const missing = this.#missing;
    while (missing.length > 0) {
      const at = queue.start + this.#scanned;
      if (at >= queue.end) return undefined;
      const { kind, width, inline } = FORMATS[queue.bytes[at]];
      if (at + 1 + width > queue.end) return undefined;
      if (kind === "extension") this.version = "current";
      else if (this.version === "legacy" && (kind === "bytes" || queue.bytes[at] === STR_8))
        this.version = "no-timestamps";
      const length = width === 0 || width === 8 ? inline : queue.bytes.readUIntBE(at + 1, width);
      const data = kind === "string" || kind === "bytes" ? length : kind === "extension" ? length + 1 : 0;
      const children = kind === "array" ? length : kind === "map" ? length * 2 : 0;
      this.#scanned += 1 + width + data;
      if (this.#scanned + children > maxSize)
        throw refuse("a MessagePack message", this.#scanned + children, maxSize);
      missing[missing.length - 1]--;
      if (children > 0) checkLevels(missing.push(children) - 1, this.#maxDepth);
      while (missing[missing.length - 1] === 0) missing.pop();
    }
    if (this.#scanned > queue.size) return undefined;
    const message = queue.take(this.#scanned);
    this.#missing = [1];
    this.#scanned = 0;
    return message;
  }
}
