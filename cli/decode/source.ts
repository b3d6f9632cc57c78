import { amend } from "../../lib/error.ts";
import { RpcError } from "../../lib/internal.ts";
import { usageError } from "../exit-code.ts";
import { readChunks } from "../input/text.ts";
import { note } from "../output/messages.ts";
import { GobInput, takeUndecoded } from "./gob-input.ts";

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Every other form fails as gob well within this many bytes, so what gets further is one large value. */
const LONGEST_TRIAL = 256 * 1024;
const NEWLINE = 0x0a;

/** Gob that stops being gob at a newline may be several values, as a client prints them a line each. */
type Start = "gob" | "gob and a newline" | "other";

/** Reads chunks into `seen` until they show how the input starts. An empty input is gob with no values. */
async function readStart(
  chunks: AsyncIterator<Uint8Array>,
  seen: Uint8Array[],
  limit: number,
): Promise<Start> {
  const input = new GobInput(limit);
  for (let size = 0; size <= LONGEST_TRIAL && input.count === 0; ) {
    const { value: chunk, done } = await chunks.next();
    if (done) return size === 0 ? "gob" : "other";
    seen.push(chunk);
    size += chunk.length;
    try {
      for (const _ of input.read(chunk, takeUndecoded));
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      if (input.count === 0) return "other";
      return Buffer.concat(seen).at(-input.leftOver) === NEWLINE ? "gob and a newline" : "gob";
    }
  }
  return "gob";
}

async function* joined(seen: Uint8Array[], rest: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield* seen;
  yield* rest;
}

async function readWhole(chunks: AsyncIterable<Uint8Array>, source: string, limit: number): Promise<Buffer> {
  const all: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    all.push(chunk);
    size += chunk.length;
    if (size > limit)
      throw usageError(
        `${source} is not raw gob, and is over the limit of ${limit} bytes for any other form`,
        "is it gob? If so, raise the limit with --max-message-size",
      );
  }
  return Buffer.concat(all);
}

/**
 * The streams of gob in a file, or in stdin for `-`. Raw gob is one stream, which is read as it comes. Any other form
 * is read whole, and named on stderr. What is in no known form is given as it is, so that reading it says what is wrong.
 */
export async function openGob(path: string, source: string, limit: number): Promise<Chunks[]> {
  const chunks = readChunks(path);
  const seen: Uint8Array[] = [];
  const start = await readStart(chunks, seen, limit);
  if (start === "gob") return [joined(seen, chunks)];
  const { mayHoldGob, notesOn, unwrap } = await import("./unwrap.ts");
  if (start === "other" && !mayHoldGob(Buffer.concat(seen))) return [joined(seen, chunks)];
  const bytes = await readWhole(joined(seen, chunks), source, limit);
  try {
    const finding = unwrap(bytes, limit);
    if (!finding) return [[bytes]];
    for (const line of notesOn(finding, source)) note(line);
    return finding.streams.map((stream) => [stream]);
  } catch (error) {
    throw error instanceof RpcError ? amend(error, {}, `cannot decode ${source}: ${error.message}`) : error;
  }
}
