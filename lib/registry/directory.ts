import { messageOf } from "../error.ts";
import { type RegisteredServer, serversIn } from "./layout.ts";
import type { Registry } from "./registry.ts";

const DEFAULT_REFRESH_MS = 1000;
/** The least pause between two reads, however many calls are failing. */
const LEAST_PAUSE_MS = 50;
/** How long a call waits for a slow registry when there is an older list to go by. */
const PATIENCE_MS = 1000;
/** A registry that is slow to read, such as a Redis with millions of other keys, is read a tenth of the time. */
const REST_PER_READ = 10;

export interface DirectoryOptions {
  refresh?: number;
  onNote?(message: string): void;
  onTrace?(message: string): void;
  onRead(servers: RegisteredServer[]): void;
}

/** A registry's servers, read again as calls need them. It has no timer, so an idle client costs nothing. */
export class Directory {
  readonly #registry: Registry;
  readonly #options: DirectoryOptions;
  #servers: RegisteredServer[] | undefined;
  #reading: Promise<RegisteredServer[]> | undefined;
  #lastEnd = Number.NEGATIVE_INFINITY;
  #lastDuration = 0;
  #isFailing = false;
  #isClosed = false;

  constructor(registry: Registry, options: DirectoryOptions) {
    this.#registry = registry;
    this.#options = options;
  }

  /** A recent list, or the last one while the registry cannot be read. Fails only if it has never been read. */
  async recent(): Promise<RegisteredServer[]> {
    const known = this.#servers;
    if (!known) return this.#sharedRead();
    const { refresh = DEFAULT_REFRESH_MS } = this.#options;
    const freshFor = Math.max(refresh, this.#lastDuration * REST_PER_READ);
    const age = performance.now() - this.#lastEnd;
    if (age < freshFor) return known;
    const reading = this.#sharedRead().catch(() => known);
    // A busy client goes on while the list is read. One that has been idle may have missed much.
    if (age < freshFor * 2 || this.#isFailing) return known;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, PATIENCE_MS, known);
      void reading.then(resolve).finally(() => clearTimeout(timer));
    });
  }

  /** What the registry holds now. */
  async read(): Promise<RegisteredServer[]> {
    // A read that is under way may have missed a change that the caller knows of.
    await this.#reading;
    return this.#sharedRead();
  }

  close(): void {
    this.#isClosed = true;
    this.#registry.close();
  }

  #sharedRead(): Promise<RegisteredServer[]> {
    this.#reading ??= this.#readOnce().finally(() => {
      this.#reading = undefined;
      this.#lastEnd = performance.now();
    });
    return this.#reading;
  }

  async #readOnce(): Promise<RegisteredServer[]> {
    const { onNote, onTrace, onRead } = this.#options;
    const { text, roots } = this.#registry.address;
    const pause = this.#lastEnd + LEAST_PAUSE_MS - performance.now();
    if (pause > 0) await new Promise((resolve) => setTimeout(resolve, pause));
    onTrace?.(`reading the registry ${text}`);
    try {
      const entries = await this.#registry.use("read", async (store, attempt) => {
        const start = performance.now();
        const found = await store.read(attempt);
        // The first read also pays for loading code and signing in.
        if (this.#servers) this.#lastDuration = performance.now() - start;
        return found;
      });
      this.#servers = serversIn(entries, roots);
    } catch (error) {
      const isNews = this.#servers && !this.#isFailing && !this.#isClosed;
      if (isNews) onNote?.(`${messageOf(error)}; going by the servers that it last listed`);
      this.#isFailing = true;
      throw error;
    }
    this.#isFailing = false;
    onRead(this.#servers);
    return this.#servers;
  }
}
