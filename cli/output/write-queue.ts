import { sleepSync } from "../system/builtins.ts";
import {
  isFullError,
  type ThreadWrite,
  type WriteSome,
  writeBlocking,
  writeLastLines,
  writerFor,
} from "./descriptor.ts";

type Data = string | Uint8Array;

/** Small pieces are joined up to this size. */
const CHUNK_SIZE = 256 * 1024;
/** With this many bytes of log lines unread, more are dropped until half of them have been read. */
const MAX_LOG_BYTES = 4 * 1024 * 1024;
/** A pipe takes this much whole or not at all, and so does Deno's stdout. */
const SHORT_OUTPUT = 1024;
const LONGEST_RETRY_MS = 20;
/** A reader that had made room for this much is fast, and a timer would slow it. It is polled for a moment instead. */
const FAST_READER = { bytes: 32 * 1024, pollMs: 0.25 };
const THREAD_GRACE_MS = 20;

export interface WriteQueueEvents {
  /** Called once if what was given to `write` cannot be written. */
  failed(error: NodeJS.ErrnoException): void;
  /** Called with the number of dropped log lines, once the reader has caught up. */
  dropped?(count: number): void;
}

/** Every write queue of the process. An exit has to wait for them. */
export const writeQueues = new Set<WriteQueue>();

/**
 * The queue in front of a file, a pipe or a terminal. What is added in one turn of the event loop is written together,
 * and a reader that stalls never blocks the process.
 */
export class WriteQueue {
  readonly name: string;
  /** In bytes. */
  unwritten = 0;
  /** While this is set, a write returns only when the reader has taken it. */
  blocks = false;
  readonly #descriptor: number;
  readonly #events: WriteQueueEvents;
  #writeSome: WriteSome | undefined;
  #queue: Data[] = [];
  #chunk: Uint8Array = new Uint8Array(0);
  #isScheduled = false;
  /** How many bytes a thread is writing. */
  #onThread = 0;
  #lastProgress = { time: 0, bytes: 0 };
  #holdsResults = false;
  /** At most this much of what is unwritten is log. */
  #logBytes = 0;
  #dropped = 0;
  #failure: NodeJS.ErrnoException | undefined;
  #isGivenUp = false;
  #emptied: { promise: Promise<void>; resolve(): void } | undefined;

  /** `path` is that of a descriptor other than stdout and stderr. */
  constructor(name: string, descriptor: number, events: WriteQueueEvents, path?: string) {
    this.name = name;
    this.#descriptor = descriptor;
    this.#events = events;
    if (path) this.#writeSome = writerFor(descriptor, path);
    writeQueues.add(this);
  }

  /** For how many milliseconds the reader has taken nothing of what waits. */
  get stalledFor(): number {
    return this.unwritten > 0 ? performance.now() - this.#lastProgress.time : 0;
  }

  /** Whether a few lines wait, and are all that there has been to write. */
  get holdsOnlyShortOutput(): boolean {
    return !this.#writeSome && this.unwritten > 0 && this.unwritten <= SHORT_OUTPUT;
  }

  /**
   * Queues a result. It is never dropped, so the caller should watch `unwritten`. `data` must not be changed
   * afterwards.
   */
  write(data: Data): void {
    if (data.length === 0) return;
    this.#holdsResults = true;
    if (this.#failure) this.#fail(this.#failure);
    else this.#add(data);
  }

  /** Queues a message. Unlike a result, it is no failure if it cannot be written. */
  message(data: Data): void {
    this.#add(data);
  }

  /** Queues a log line, which is dropped and counted if too many are unread. */
  log(text: string): void {
    if (this.#dropped > 0 || this.#logBytes >= MAX_LOG_BYTES) this.#dropped++;
    else {
      this.#logBytes += text.length;
      this.#add(text);
    }
  }

  /** Writes now as much as the reader has room for. */
  flush(): void {
    // A thread starts only in a later turn, since an exit in this one could not wait for it.
    if (this.#writeWhileTaken()) this.#schedule(0);
  }

  /** Resolves when nothing waits any more, whether it has been written or cannot be. */
  emptied(): Promise<void> {
    if (this.unwritten === 0) return Promise.resolve();
    if (!this.#emptied) {
      let resolve = () => {};
      const promise = new Promise<void>((settle) => {
        resolve = settle;
      });
      this.#emptied = { promise, resolve };
    }
    return this.#emptied.promise;
  }

  /** Writes and blocks, with no thread or module to set up. It is only for stdout, when that `holdsOnlyShortOutput`. */
  async writeShortOutput(): Promise<void> {
    const bytes = this.#nextChunk();
    this.#chunk = new Uint8Array(0);
    this.unwritten = 0;
    await writeLastLines(bytes).catch((error) => this.#fail(error));
    if (this.unwritten === 0) this.#becomeEmpty();
  }

  /** For when the event loop will not run again: writes the rest, and from then on blocks. */
  flushAtExit(): void {
    if (this.#onThread > 0 && !this.#isGivenUp) {
      sleepSync(THREAD_GRACE_MS);
      this.#advance(this.#onThread);
      this.#onThread = 0;
    }
    this.blocks = true;
    this.flush();
  }

  /** Writes no more. Returns how many bytes are lost if any of them is a result, and else 0. */
  giveUp(): number {
    const lost = this.#holdsResults ? this.unwritten : 0;
    this.#isGivenUp = true;
    this.#discard();
    this.#reportDropped();
    return lost;
  }

  #add(data: Data): void {
    if (this.#failure || this.#isGivenUp) return;
    if (this.unwritten === 0) this.#lastProgress = { time: performance.now(), bytes: 0 };
    // A caller that expects the write to block may reuse its buffer, so it is copied if it has to wait for a thread.
    this.#queue.push(this.blocks && this.#onThread > 0 ? Buffer.from(data) : data);
    this.unwritten += Buffer.byteLength(data);
    if (this.blocks) this.flush();
    else this.#schedule(0);
  }

  #schedule(delay: number): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    const flush = () => {
      this.#isScheduled = false;
      void this.#writeInBackground();
    };
    if (delay === 0) setImmediate(flush);
    else setTimeout(flush, delay);
  }

  #nextChunk(): Uint8Array {
    if (this.#chunk.length > 0) return this.#chunk;
    const queue = this.#queue;
    let count = 1;
    for (let size = queue[0].length; count < queue.length && size < CHUNK_SIZE; count++)
      size += queue[count].length;
    this.#chunk = concatPieces(queue.splice(0, count));
    return this.#chunk;
  }

  /** Returns the next write if that is for a thread to make. */
  #writeWhileTaken(): ThreadWrite | undefined {
    try {
      while (this.unwritten > 0 && this.#onThread === 0) {
        const taken = this.#writeChunk(this.#nextChunk());
        if (typeof taken !== "number") return taken;
        this.#advance(taken);
      }
    } catch (error) {
      this.#retryOrFail(error);
    }
    return undefined;
  }

  #writeChunk(chunk: Uint8Array): number | ThreadWrite {
    if (this.blocks) {
      writeBlocking(this.#descriptor, chunk);
      return chunk.length;
    }
    this.#writeSome ??= writerFor(this.#descriptor);
    return this.#writeSome(chunk);
  }

  async #writeInBackground(): Promise<void> {
    for (let next = this.#writeWhileTaken(); next; next = this.#writeWhileTaken()) {
      this.#onThread = next.size;
      try {
        const taken = await next.start();
        this.#onThread = 0;
        if (!this.#isGivenUp) this.#advance(taken);
      } catch (error) {
        this.#onThread = 0;
        return this.#retryOrFail(error);
      }
    }
  }

  #advance(taken: number): void {
    this.#chunk = this.#chunk.subarray(taken);
    this.unwritten -= taken;
    this.#logBytes = Math.min(this.#logBytes, this.unwritten);
    this.#lastProgress = { time: performance.now(), bytes: taken };
    if (this.#logBytes < MAX_LOG_BYTES / 2) this.#reportDropped();
    if (this.unwritten === 0) this.#becomeEmpty();
  }

  #reportDropped(): void {
    const count = this.#dropped;
    this.#dropped = 0;
    if (count > 0) this.#events.dropped?.(count);
  }

  #retryOrFail(error: unknown): void {
    const { stalledFor } = this;
    const isFast = this.#lastProgress.bytes >= FAST_READER.bytes && stalledFor < FAST_READER.pollMs;
    if (!isFullError(error)) this.#fail(error as NodeJS.ErrnoException);
    else this.#schedule(isFast ? 0 : Math.min(Math.ceil(stalledFor / 2), LONGEST_RETRY_MS));
  }

  #fail(error: NodeJS.ErrnoException): void {
    const losesResults = this.#holdsResults && !this.#isGivenUp;
    this.#failure = error;
    this.#isGivenUp ||= losesResults;
    this.#dropped = 0;
    this.#discard();
    if (losesResults) this.#events.failed(error);
  }

  #discard(): void {
    this.#queue = [];
    this.#chunk = new Uint8Array(0);
    this.unwritten = this.#logBytes = 0;
    this.#becomeEmpty();
  }

  #becomeEmpty(): void {
    this.#holdsResults = false;
    this.#emptied?.resolve();
    this.#emptied = undefined;
  }
}

function concatPieces(pieces: Data[]): Uint8Array {
  if (pieces.every((piece) => typeof piece === "string")) return Buffer.from(pieces.join(""));
  const parts = pieces.map((piece) => (typeof piece === "string" ? Buffer.from(piece) : piece));
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}
