import { protocolError } from "../base/error.ts";
import { BREAK, INDEFINITE, MAJOR, ONE_BYTE_ARGUMENT } from "./cbor.ts";
import { ValueSplitter } from "./value-splitter.ts";

const UNTIL_BREAK = Number.POSITIVE_INFINITY;
const MAY_BE_INDEFINITE = [MAJOR.bytes, MAJOR.text, MAJOR.array, MAJOR.map];

/** How many bytes after the first hold the item's number or length. */
function widthOf(first: number): number {
  const info = first & INDEFINITE;
  if (info < ONE_BYTE_ARGUMENT) return 0;
  if (info < ONE_BYTE_ARGUMENT + 4) return 1 << (info - ONE_BYTE_ARGUMENT);
  if (info === INDEFINITE && MAY_BE_INDEFINITE.includes(first >> 5)) return 0;
  throw protocolError(`bad CBOR: the byte 0x${first.toString(16)} starts no value`);
}

export class CborStream extends ValueSplitter {
  protected readonly format = "CBOR";

  protected scanItem(at: number): number | undefined {
    const { bytes, end } = this.queue;
    const innermost = this.missing.length - 1;
    if (bytes[at] === BREAK && this.missing[innermost] === UNTIL_BREAK) {
      // The break is the last item of its container.
      this.missing[innermost] = 1;
      this.scanned++;
      return 0;
    }
    const width = widthOf(bytes[at]);
    if (at + 1 + width > end) return undefined;
    this.scanned += 1 + width;
    const major = bytes[at] >> 5;
    const info = bytes[at] & INDEFINITE;
    if (info === INDEFINITE) return UNTIL_BREAK;
    let length = info;
    if (width === 8) length = Number(bytes.readBigUInt64BE(at + 1));
    else if (width > 0) length = bytes.readUIntBE(at + 1, width);
    if (major === MAJOR.bytes || major === MAJOR.text) this.scanned += length;
    if (major === MAJOR.array) return length;
    if (major === MAJOR.map) return length * 2;
    return major === MAJOR.tag ? 1 : 0;
  }
}
