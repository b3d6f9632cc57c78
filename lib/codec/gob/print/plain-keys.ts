import type { Buffer } from "node:buffer";
import type { JsonWriter } from "../../json-writer.ts";
import type { GobReader } from "../reader.ts";
import type { Skip } from "../value-skipper.ts";
import type { Print } from "./leaves.ts";

// Most maps have ASCII keys. Those sort as their bytes do, so even millions of them need not become strings.

const [DOLLAR, ZERO, NINE] = [0x24, 0x30, 0x39];
/** An object puts keys that are whole numbers of up to this many digits before its others. */
const LONGEST_INDEX = 10;

/** Whether a key has no bearing on its map's form, and takes its place in the order by its bytes alone. */
function isPlainKey(bytes: Buffer, start: number, end: number): boolean {
  let mayBeIndex = end > start && end - start <= LONGEST_INDEX;
  for (let at = start; at < end; at++) {
    if (bytes[at] >= 0x80) return false;
    mayBeIndex &&= bytes[at] >= ZERO && bytes[at] <= NINE;
  }
  return !mayBeIndex && (start === end || bytes[start] !== DOLLAR);
}

/** Where each key of one map starts and ends. Its value follows it. */
class Keys {
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly #bytes: Buffer;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  compare(a: number, b: number): number {
    const bytes = this.#bytes;
    const aStart = this.starts[a];
    const bStart = this.starts[b];
    const aSize = this.ends[a] - aStart;
    const bSize = this.ends[b] - bStart;
    for (let i = 0; i < aSize && i < bSize; i++)
      if (bytes[aStart + i] !== bytes[bStart + i]) return bytes[aStart + i] - bytes[bStart + i];
    return aSize - bSize;
  }
}

/** Prints a map with string keys, if all of them are plain. If not, it returns false, and has read and written nothing. */
export function printPlainKeyed(
  reader: GobReader,
  out: JsonWriter,
  skipItem: Skip,
  printItem: Print,
): boolean {
  const { bytes, at: mapStart } = reader;
  const keys = new Keys(bytes);
  for (let left = Number(reader.uint()); left > 0; left--) {
    const start = reader.skipBlock();
    if (!isPlainKey(bytes, start, reader.at)) {
      reader.at = mapStart;
      return false;
    }
    keys.starts.push(start);
    keys.ends.push(reader.at);
    skipItem(reader);
  }
  const mapEnd = reader.at;
  const order = keys.starts.map((_, index) => index).sort((a, b) => keys.compare(a, b));
  let count = 0;
  out.open("{");
  for (let place = 0; place < order.length; place++) {
    const index = order[place];
    // Of a key that was sent twice, the last value stands.
    if (place + 1 < order.length && keys.compare(index, order[place + 1]) === 0) continue;
    out.item(count++);
    out.string(bytes, keys.starts[index], keys.ends[index]);
    out.ascii(out.colon);
    reader.at = keys.ends[index];
    printItem(reader, out);
  }
  out.close("}", count);
  reader.at = mapEnd;
  return true;
}
