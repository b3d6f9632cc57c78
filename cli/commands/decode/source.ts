import { amend } from "../../../lib/base/error.ts";
import { RpcError } from "../../../lib/mod.ts";
import { usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { borrowChunks } from "./file-chunks.ts";
import { notesOnGob } from "./forms/found-gob.ts";
import { GobInput, takeUndecoded } from "./stream/gob-input.ts";

export interface GobSource {
  /** The chunks of each stream. One is valid only until the next is asked for. */
  streams: (AsyncIterable<Uint8Array> | Iterable<Uint8Array>)[];
  /** False if there is no sign of gob. The input is then given as it is, so that reading it says what is wrong. */
  isRecognised: boolean;
}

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
    const { value, done } = await chunks.next();
    if (done) return size === 0 ? "gob" : "other";
    const chunk = Buffer.from(value);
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

async function* chainChunks(seen: Uint8Array[], rest: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield* seen;
  yield* rest;
}

async function readWhole(chunks: AsyncIterable<Uint8Array>, source: string, limit: number): Promise<Buffer> {
  const all: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    all.push(Buffer.from(chunk));
    size += chunk.length;
    if (size > limit)
      throw usageError(
        `${source} is not raw gob, and is over the limit of ${limit} bytes for any other form`,
        "is it gob? If so, raise the limit with --max-message-size",
      );
  }
  return Buffer.concat(all);
}

/** The gob in a file, or in stdin for `-`. Raw gob is read as it comes. Any other form is read whole, and named on stderr. */
export async function openGob(path: string, source: string, limit: number): Promise<GobSource> {
  const chunks = borrowChunks(path);
  const seen: Uint8Array[] = [];
  const start = await readStart(chunks, seen, limit);
  if (seen.length === 0) note(`${source} is empty`);
  if (start === "gob") return { streams: [chainChunks(seen, chunks)], isRecognised: true };
  const { mayHoldGob, unwrapGob } = await import("./forms/unwrap.ts");
  if (start === "other" && !mayHoldGob(Buffer.concat(seen)))
    return { streams: [chainChunks(seen, chunks)], isRecognised: false };
  const bytes = await readWhole(chainChunks(seen, chunks), source, limit);
  if (bytes.length < 16 && /^\s*(\(nil\)|NULL)?\s*$/.test(bytes.toString()))
    throw usageError(`${source} holds no value`, "a client prints this for a key or a row that is missing");
  try {
    const found = unwrapGob(bytes, limit);
    for (const line of found ? notesOnGob(found, source) : []) note(line);
    const streams = found?.streams ?? [bytes];
    return { streams: streams.map((stream) => [stream]), isRecognised: found !== undefined };
  } catch (error) {
    throw error instanceof RpcError ? amend(error, {}, `cannot decode ${source}: ${error.message}`) : error;
  }
}
