import { ValueSplitter } from "../value-splitter.ts";
import type { MsgpackVersion } from "./encode.ts";
import { FORMATS, STR_8 } from "./formats.ts";

export class MsgpackStream extends ValueSplitter {
  /** The oldest version that has every form seen so far. */
  version: MsgpackVersion = "legacy";
  protected readonly format = "MessagePack";

  /** The byte that starts the next value, once it has arrived. */
  get firstByte(): number | undefined {
    return this.incomplete ? this.queue.bytes[this.queue.start] : undefined;
  }

  protected scanItem(at: number): number | undefined {
    const { bytes, end } = this.queue;
    const { kind, width, inline } = FORMATS[bytes[at]];
    if (at + 1 + width > end) return undefined;
    if (kind === "extension") this.version = "current";
    else if (this.version === "legacy" && (kind === "bytes" || bytes[at] === STR_8))
      this.version = "no-timestamps";
    const length = width === 0 || width === 8 ? inline : bytes.readUIntBE(at + 1, width);
    this.scanned += 1 + width;
    if (kind === "string" || kind === "bytes") this.scanned += length;
    if (kind === "extension") this.scanned += length + 1;
    if (kind === "array") return length;
    return kind === "map" ? length * 2 : 0;
  }
}
