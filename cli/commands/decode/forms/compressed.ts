import { gunzipSync, inflateSync } from "node:zlib";
import { messageOf } from "../../../../lib/base/error.ts";
import { usageError } from "../../../output/exit-code.ts";
import { isLineEnd } from "../stream/gob-input.ts";
import { asContent, type Content, type SizeBudget } from "./form.ts";

const GZIP_START = "1f8b08";
/** One for each level of compression. */
const ZLIB_STARTS = ["7801", "785e", "789c", "78da"];
/** Formats that not every runtime can read, by their first bytes, each with the command that undoes it. */
const OTHERS = [
  { start: "28b52ffd", name: "zstd", command: "zstd -dc" },
  { start: "fd377a585a00", name: "xz", command: "xz -dc" },
  { start: "425a68", name: "bzip2", command: "bzip2 -dc" },
  { start: "04224d18", name: "lz4", command: "lz4 -dc" },
];

const startOf = (bytes: Buffer) => bytes.toString("hex", 0, 6);

export function looksCompressed(bytes: Buffer): boolean {
  const starts = [GZIP_START, ...ZLIB_STARTS, ...OTHERS.map(({ start }) => start)];
  return starts.some((start) => startOf(bytes).startsWith(start));
}

const isTooLarge = (error: unknown) => (error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE";

/** With `info`, zlib also tells how much of its input it has used. */
interface Inflated {
  buffer: Buffer;
  engine: { bytesWritten: number };
}

/** Inflates all of it before any is used, since only the checksum at the end shows that it is undamaged. */
function inflateWhole(name: "gzip" | "zlib", bytes: Buffer, budget: SizeBudget): Buffer {
  const undo = name === "gzip" ? gunzipSync : inflateSync;
  let inflated: Inflated;
  try {
    const maxOutputLength = Math.max(budget.left, 1);
    inflated = undo(bytes, { maxOutputLength, info: true }) as unknown as Inflated;
  } catch (error) {
    if (!isTooLarge(error)) throw usageError(`its ${name} data is damaged: ${messageOf(error)}`);
    budget.left = 0;
    const alternative = name === "gzip" ? ", or pipe it through gunzip" : "";
    throw usageError(
      `its ${name} data inflates past the limit of ${budget.limit} bytes`,
      `raise the limit with --max-message-size${alternative}`,
    );
  }
  budget.left -= inflated.buffer.length;
  const rest = bytes.subarray(inflated.engine.bytesWritten);
  // Zeros are the padding of a fixed-size field.
  if (rest.some((byte) => byte !== 0)) throw usageError(`${rest.length} other bytes follow its ${name} data`);
  return inflated.buffer;
}

/** A client that prints raw bytes puts a line end after them. The checksum may happen to end so, too. */
function inflateLine(name: "gzip" | "zlib", bytes: Buffer, budget: SizeBudget): Buffer {
  const cuts = [1, 2].filter((size) => isLineEnd(bytes.toString("latin1", bytes.length - size)));
  for (const size of cuts) {
    try {
      return inflateWhole(name, bytes.subarray(0, -size), budget);
    } catch (error) {
      if (budget.left === 0) throw error;
    }
  }
  return inflateWhole(name, bytes, budget);
}

export function compressed(bytes: Buffer, budget: SizeBudget): Content[] {
  const start = startOf(bytes);
  const other = OTHERS.find((each) => start.startsWith(each.start));
  if (other)
    throw usageError(`it is compressed with ${other.name}`, `undo that first, as with ${other.command}`);
  const isGzip = start.startsWith(GZIP_START);
  if (!isGzip && !ZLIB_STARTS.includes(start.slice(0, 4))) return [];
  const name = isGzip ? "gzip" : "zlib";
  return asContent(name, inflateLine(name, bytes, budget));
}
