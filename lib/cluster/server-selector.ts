import { RpcError, toRpcError } from "../base/error.ts";
import { cached } from "../base/maps.ts";
import type { RegistryAddress } from "./address.ts";
import { matchesFilter, noServerError, unreachableError } from "./errors.ts";
import type { RegisteredServer } from "./layout.ts";
import type { ClusterOptions } from "./options.ts";
import { RegistryClient } from "./registry-client.ts";
import { ServiceDiscovery } from "./service-discovery.ts";
import { isForbidden } from "./store.ts";
import { WeightedRoundRobin } from "./weighted-round-robin.ts";

const RETRY_PAUSE_MS = 250;

/** One call's search for a server. */
export interface ServerSearch<Connected> {
  /** Undefined if a server of any service will do. */
  service: string | undefined;
  /** Why each server that has been tried did not take the call. */
  failures: Map<string, RpcError>;
  connect(server: string): Promise<Connected>;
  /** A server that is thought to be down is tried last. */
  isDown(server: string): boolean;
  /** Whether the call has been given up. */
  hasEnded(): boolean;
}

/** Chooses among the servers that a registry lists. */
export class ServerSelector {
  readonly #address: RegistryAddress;
  readonly #options: ClusterOptions;
  readonly #registry: RegistryClient;
  /** The key undefined stands for the whole base path. A service has its own only if the base may not be read. */
  readonly #discoveries = new Map<string | undefined, ServiceDiscovery>();
  readonly #onRead: ((active: Set<string>) => void) | undefined;
  readonly #roundRobins = new Map<string | undefined, WeightedRoundRobin>();
  #membership = "";
  #isClosed = false;

  /** `onRead` is told the addresses of the active servers whenever the registry has been read. */
  constructor(address: RegistryAddress, options: ClusterOptions, onRead?: (active: Set<string>) => void) {
    this.#address = address;
    this.#options = options;
    this.#onRead = onRead;
    this.#registry = new RegistryClient(address, options);
  }

  /** What the registry holds now within the group, active or not. Fails if that is nothing. */
  servers(service?: string): Promise<RegisteredServer[]> {
    return this.#retrying(async () => {
      const listed = await this.#list(service, "read");
      const servers = this.#matching(listed, service);
      if (servers.length === 0) throw this.#noServerError(listed, service);
      return servers;
    });
  }

  /** Fails if no server is active. */
  async activeServers(service?: string): Promise<RegisteredServer[]> {
    const servers = await this.servers(service);
    const active = this.#activeAmong(servers, service);
    if (active.length === 0) throw this.#noServerError(servers, service);
    return active;
  }

  /** Connects to an active server, trying each in turn. */
  find<Connected>(search: ServerSearch<Connected>): Promise<{ server: string; connected: Connected }> {
    return this.#retrying(() => this.#searchOnce(search));
  }

  close(): void {
    this.#isClosed = true;
    this.#registry.close();
  }

  /** A role that was made for clients in Go may cover only BASE/SERVICE, which is all that they read. */
  async #list(service: string | undefined, how: "recent" | "read"): Promise<RegisteredServer[]> {
    if (this.#discoveries.has(service)) return this.#discoveryOf(service)[how]();
    try {
      return await this.#discoveryOf(undefined)[how]();
    } catch (error) {
      if (service === undefined || !isForbidden(error)) throw error;
      return this.#discoveryOf(service)[how]();
    }
  }

  #discoveryOf(service: string | undefined): ServiceDiscovery {
    const onRead = () => this.#onListChanged();
    const discover = () => new ServiceDiscovery(this.#registry, service, this.#options, onRead);
    return cached(this.#discoveries, service, discover);
  }

  /** Tries the servers of a recent list, and then any that the registry has gained since. */
  async #searchOnce<Connected>(search: ServerSearch<Connected>) {
    const { service, failures } = search;
    const known = await this.#list(service, "recent");
    const first = await this.#connectToAny(known, search);
    if (first) return first;
    const listed = await this.#list(service, "read").catch((error) => {
      if (failures.size === 0) throw error;
      return known;
    });
    const second = await this.#connectToAny(listed, search);
    if (second) return second;
    const reasons = [...failures.values()];
    // A retry may try every server again.
    failures.clear();
    throw reasons.length > 0 ? unreachableError({ service }, reasons) : this.#noServerError(listed, service);
  }

  async #connectToAny<Connected>(listed: RegisteredServer[], search: ServerSearch<Connected>) {
    const { service, failures } = search;
    const active = this.#activeAmong(listed, service);
    while (!search.hasEnded()) {
      const untried = active.filter(({ address }) => !failures.has(address));
      if (untried.length === 0) return undefined;
      const likely = untried.filter(({ address }) => !search.isDown(address));
      const server = this.#roundRobinOf(service).next(likely.length > 0 ? likely : untried);
      try {
        return { server, connected: await search.connect(server) };
      } catch (thrown) {
        const error = toRpcError(thrown, "connection");
        failures.set(server, error);
        this.#options.onTrace?.(error.message);
      }
    }
    throw new RpcError("cancelled", "the call has ended");
  }

  async #retrying<T>(work: () => Promise<T>): Promise<T> {
    for (let retries = this.#options.retry ?? 0; ; retries--) {
      try {
        return await work();
      } catch (thrown) {
        const { code, message } = thrown as RpcError;
        if (retries <= 0 || this.#isClosed || code === "input" || code === "cancelled") throw thrown;
        this.#options.onTrace?.(`${message}; trying again`);
        await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE_MS));
      }
    }
  }

  #activeAmong(listed: RegisteredServer[], service: string | undefined): RegisteredServer[] {
    return this.#matching(listed, service).filter(({ state }) => state === "active");
  }

  #matching(listed: RegisteredServer[], service: string | undefined): RegisteredServer[] {
    return listed.filter((server) => matchesFilter(server, { service, group: this.#options.group }));
  }

  #noServerError(listed: RegisteredServer[], service: string | undefined): RpcError {
    return noServerError(this.#address.text, listed, { service, group: this.#options.group });
  }

  #roundRobinOf(service: string | undefined): WeightedRoundRobin {
    const roundRobin = this.#roundRobins.get(service) ?? new WeightedRoundRobin();
    this.#roundRobins.set(service, roundRobin);
    return roundRobin;
  }

  #onListChanged(): void {
    const inUse = [...this.#discoveries.values()].flatMap(({ servers }) => servers);
    const active = this.#activeAmong(inUse, undefined);
    this.#onRead?.(new Set(active.map(({ address }) => address)));
    const membership = active.map(({ service, address, weight }) => `${service} ${address} ${weight}`).join();
    // The round robin starts again, since its state is valid only for the same servers and weights.
    if (membership !== this.#membership) this.#roundRobins.clear();
    this.#membership = membership;
  }
}
