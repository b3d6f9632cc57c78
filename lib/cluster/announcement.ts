import { inputError, messageOf } from "../base/error.ts";
import { MAX_TIMER_MS } from "../base/limits.ts";
import { splitName } from "../protocol/method-name.ts";
import type { CoreServer } from "../server/server.ts";
import type { ServerPlugin } from "../server/server-plugin.ts";
import { Attempt, withinTimeout } from "../transport/open-socket.ts";
import { parseRegistryAddress } from "./address.ts";
import { advertisedAddresses } from "./advertised.ts";
import { folderEntriesFor, keyOf } from "./layout.ts";
import { RegistryClient, type RegistryOptions } from "./registry-client.ts";
import { isForbidden } from "./store.ts";

const DEFAULT_LEASE_MS = 10_000;
const SHORTEST_LEASE_MS = 100;
/** Two renewals in a row can fail before a server is dropped. */
const RENEWALS_PER_LEASE = 3;
/** A registry that is silent must not hold up a shutdown for long. */
const LEAVE_PATIENCE_MS = 3000;

export interface AnnounceOptions extends RegistryOptions {
  /** The `host` or `host:port` at which clients reach the server, if not the one that it listens on. */
  advertise?: string;
  groups?: string[];
  /** Its share of the calls. Default 1. */
  weight?: number;
  /** Milliseconds for which the entries outlast a server that has died. Default 10,000. */
  lease?: number;
  /** `name:password` for the registry, in place of any in its address. */
  user?: string;
  /** Told when the registry fails after the server has been listed, once for each outage. */
  onNote?: (message: string) => void;
}

function metadataOf({ groups = [], weight }: AnnounceOptions): string {
  if (groups.includes("")) throw inputError("a group's name is empty");
  if (weight !== undefined && !(Number.isSafeInteger(weight) && weight >= 0))
    throw inputError("a weight is a whole number, 0 or more");
  const values = new URLSearchParams(groups.map((group): [string, string] => ["group", group]));
  if (weight !== undefined) values.set("weight", String(weight));
  return String(values);
}

/** Keeps a server's services listed in a registry, from `start` until `leave`. */
export class Announcement {
  /** Where clients are told to find the server, in rpcx's spelling. */
  readonly addresses: string[];
  readonly #server: CoreServer;
  readonly #registry: RegistryClient;
  readonly #onNote: AnnounceOptions["onNote"];
  readonly #metadata: string;
  readonly #lease: number;
  readonly #hooks: ServerPlugin = { onRegister: () => this.#refresh(), onUnregister: () => this.#refresh() };
  /** The keys that are in the registry, or may be. */
  readonly #held = new Set<string>();
  #root: string | undefined;
  /** Updates run one at a time, so that none can put back what `leave` has removed. */
  #updates: Promise<unknown> = Promise.resolve();
  #isUpdateWaiting = false;
  #isFailing = false;
  #timer: ReturnType<typeof setInterval> | undefined;
  #leaving: Promise<void> | undefined;

  constructor(server: CoreServer, registry: string, options: AnnounceOptions) {
    const { lease = DEFAULT_LEASE_MS } = options;
    if (!(lease >= SHORTEST_LEASE_MS && lease <= MAX_TIMER_MS))
      throw inputError(`a lease is from ${SHORTEST_LEASE_MS} ms to 24 days`);
    this.#server = server;
    this.#registry = new RegistryClient(parseRegistryAddress(registry, options), options);
    this.#onNote = options.onNote;
    this.addresses = advertisedAddresses(server.addresses, options.advertise);
    this.#metadata = metadataOf(options);
    this.#lease = lease;
  }

  /** Resolves once the server is listed. After that, a registry that fails is reported and tried again. */
  async start(): Promise<void> {
    if (this.#services().length === 0)
      throw inputError(
        "the server has no service to register",
        "a registry lists methods named Service.Method",
      );
    this.#server.addPlugin(this.#hooks);
    try {
      await this.#inTurn(() => this.#update());
    } catch (error) {
      this.#isFailing = true;
      await this.leave();
      throw error;
    }
    if (this.#leaving) return;
    this.#timer = setInterval(() => this.#refresh(), this.#lease / RENEWALS_PER_LEASE);
    this.#timer.unref();
  }

  /** Never rejects: entries that cannot be removed are reported, and go when their lease runs out. */
  leave(): Promise<void> {
    clearInterval(this.#timer);
    this.#server.removePlugin(this.#hooks);
    this.#leaving ??= this.#withdraw().catch(this.#reportOnce);
    return this.#leaving;
  }

  async #withdraw(): Promise<void> {
    const removing = this.#inTurn(() => this.#remove([...this.#held]));
    const attempt = new Attempt();
    attempt.enter(`leaving the registry ${this.#registry.address.text}`);
    await withinTimeout(attempt, LEAVE_PATIENCE_MS, removing).finally(() => this.#registry.close());
  }

  #services(): string[] {
    return [...new Set(this.#server.methods.map(({ name }) => splitName(name).path))].filter(Boolean);
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#updates.then(work);
    this.#updates = done.catch(() => {});
    return done;
  }

  #refresh(): void {
    if (this.#isUpdateWaiting) return;
    this.#isUpdateWaiting = true;
    this.#inTurn(async () => {
      this.#isUpdateWaiting = false;
      if (!this.#leaving) await this.#update();
    }).catch(this.#reportOnce);
  }

  readonly #reportOnce = (error: unknown): void => {
    if (!this.#isFailing) this.#onNote?.(messageOf(error));
    this.#isFailing = true;
  };

  /** Renews what is there, so that a state set by an operator stays, and writes what is missing. */
  async #update(): Promise<void> {
    this.#root ??= await this.#chooseRoot();
    const root = this.#root;
    const services = this.#services();
    const keys = services.flatMap((service) => this.addresses.map((place) => keyOf(root, service, place)));
    await this.#remove([...this.#held].filter((key) => !keys.includes(key)));
    await this.#registry.use("register with", async (store, attempt) => {
      const held = [...this.#held];
      const gone = held.length > 0 ? await store.renew(held, this.#lease, attempt) : [];
      const missing = keys.filter((key) => !this.#held.has(key) || gone.includes(key));
      if (missing.length === 0) return;
      const folderLease = store.leasesFolders ? this.#lease : undefined;
      await store.write(folderEntriesFor(root, services), folderLease, attempt);
      for (const key of missing) this.#held.add(key);
      const entries = missing.map((key) => ({ key, value: this.#metadata }));
      await store.write(entries, this.#lease, attempt);
    });
    this.#isFailing = false;
  }

  async #remove(keys: string[]): Promise<void> {
    if (keys.length === 0) return;
    await this.#registry.use("leave", (store, attempt) => store.remove(keys, attempt));
    for (const key of keys) this.#held.delete(key);
  }

  /** Go clients read one spelling of the base path, so the server takes the one that the cluster already uses. */
  async #chooseRoot(): Promise<string> {
    const { bases } = this.#registry.address;
    const entries = await this.#registry.read("register with").catch((error) => {
      if (!isForbidden(error)) throw error;
      return this.#registry.read("register with", this.#services()[0]);
    });
    const hasKeys = (base: string) =>
      entries.some(({ key }) => key.startsWith(base) && /^\/[^/]/.test(key.slice(base.length)));
    return bases.find(hasKeys) ?? bases[0];
  }
}
