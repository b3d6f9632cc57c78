import { messageOf } from "../base/error.ts";
import { type RegisteredServer, serversIn, servicesIn } from "./layout.ts";
import { LostServers } from "./lost-servers.ts";
import type { ClusterOptions } from "./options.ts";
import type { RegistryClient } from "./registry-client.ts";
import type { FoundEntry } from "./store.ts";

const DEFAULT_REFRESH_MS = 1000;
/** The least pause between two reads, however many calls are failing. */
const LEAST_PAUSE_MS = 50;
/** How long a call waits for a slow registry when there is an older list to go by. */
const PATIENCE_MS = 1000;
/** A slow registry, such as a Redis with millions of other keys, is read at most a tenth of the time. */
const REST_PER_READ = 10;
const LONGEST_REST_MS = 5000;

/** A registry's servers, read again as calls need them. It has no timer, so an idle client costs nothing. */
export class ServiceDiscovery {
  readonly #registry: RegistryClient;
  /** The one service to read, if not all. */
  readonly #service: string | undefined;
  readonly #options: ClusterOptions;
  readonly #onRead: () => void;
  readonly #lostServers = new LostServers();
  #servers: RegisteredServer[] | undefined;
  #reading: Promise<RegisteredServer[]> | undefined;
  #lastEnd = Number.NEGATIVE_INFINITY;
  #lastDuration = 0;
  /** The shorter of the last two reads, so that one pause does not pass for a slow registry. */
  #usualDuration = 0;
  #isFailing = false;

  constructor(
    registry: RegistryClient,
    service: string | undefined,
    options: ClusterOptions,
    onRead: () => void,
  ) {
    this.#registry = registry;
    this.#service = service;
    this.#options = options;
    this.#onRead = onRead;
  }

  /** The servers in use: those that were last listed, and those that the registry has lost. */
  get servers(): RegisteredServer[] {
    return this.#servers ?? [];
  }

  /** A recent list, or the last one while the registry cannot be read. Fails only if it has never been read. */
  async recent(): Promise<RegisteredServer[]> {
    const known = this.#servers;
    if (!known) return this.#sharedRead();
    const { refresh = DEFAULT_REFRESH_MS } = this.#options;
    const freshFor = Math.max(refresh, Math.min(this.#usualDuration * REST_PER_READ, LONGEST_REST_MS));
    const age = performance.now() - this.#lastEnd;
    if (age < freshFor) return known;
    const reading = this.#sharedRead().catch(() => {});
    // A busy client uses the old list meanwhile. An idle one waits, since its list may be far out of date.
    if (age < freshFor * 2 || this.#isFailing) return known;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, PATIENCE_MS, known);
      void reading.then(() => resolve(this.servers)).finally(() => clearTimeout(timer));
    });
  }

  /** What the registry holds now. */
  async read(): Promise<RegisteredServer[]> {
    // A read that is under way may have missed a change that the caller knows of.
    await this.#reading;
    return this.#sharedRead();
  }

  #sharedRead(): Promise<RegisteredServer[]> {
    this.#reading ??= this.#readOnce().finally(() => {
      this.#reading = undefined;
      this.#lastEnd = performance.now();
    });
    return this.#reading;
  }

  async #readOnce(): Promise<RegisteredServer[]> {
    const { onNote, onTrace } = this.#options;
    const pause = this.#lastEnd + LEAST_PAUSE_MS - performance.now();
    if (pause > 0) await new Promise((resolve) => setTimeout(resolve, pause));
    onTrace?.(`reading the registry ${this.#registry.address.text}`);
    const start = performance.now();
    const entries = await this.#registry.read("read", this.#service).catch((error) => {
      const isNews = this.#servers && !this.#isFailing && !this.#registry.isClosed;
      if (isNews) onNote?.(`${messageOf(error)}; going by the servers that it last listed`);
      this.#isFailing = true;
      throw error;
    });
    // The first read also pays for loading code and signing in.
    const duration = this.#servers ? performance.now() - start : 0;
    this.#usualDuration = Math.min(duration, this.#lastDuration);
    const hasStalled = Math.abs(duration - this.#lastDuration) > PATIENCE_MS + this.#usualDuration;
    this.#lastDuration = duration;
    return this.#accept(entries, this.#isFailing || hasStalled);
  }

  #accept(entries: FoundEntry[], followsOutage: boolean): RegisteredServer[] {
    const { text, roots } = this.#registry.address;
    const listed = serversIn(entries, roots);
    const services = servicesIn(entries, roots);
    // An entry may be lost if its lease ran out in an outage, or if its service's folder has gone too.
    const mayHaveLost = ({ service }: RegisteredServer) => followsOutage || !services.has(service);
    const reading = { listed, at: performance.now(), previousAt: this.#lastEnd, mayHaveLost };
    const wasWhole = this.#lostServers.count === 0;
    const absent = this.#lostServers.among(this.servers, reading);
    if (wasWhole && absent.length > 0)
      this.#options.onNote?.(
        `the registry ${text} has lost entries; going by the servers that it last listed`,
      );
    this.#servers = [...listed, ...absent];
    this.#isFailing = false;
    this.#onRead();
    return listed;
  }
}
