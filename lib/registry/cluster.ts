import { type PendingCall, timeLeftFor } from "../client/call.ts";
import type { ClientOptions } from "../client/options.ts";
import type { ServerCaller } from "../client/server-caller.ts";
import { RpcError, toRpcError } from "../error.ts";
import { splitName } from "../protocol/method-name.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import type { RegistryAddress } from "./address.ts";
import { Directory } from "./directory.ts";
import type { RegisteredServer } from "./layout.ts";
import { Members } from "./members.ts";
import { Registry } from "./registry.ts";
import { Rotation } from "./rotation.ts";
import { isWanted, noServerError, unreachableError } from "./shortage.ts";

const RETRY_PAUSE_MS = 250;

/** A server that is connected. */
interface Reached {
  server: string;
  caller: ServerCaller;
}

/** Why each server that a call has tried did not take it. */
type Failures = Map<string, RpcError>;

/** Finds each call a server among those that a registry lists. */
export class Cluster {
  readonly members: Members;
  readonly #address: RegistryAddress;
  readonly #options: ClientOptions;
  readonly #directory: Directory;
  readonly #rotations = new Map<string | undefined, Rotation>();
  #membership = "";

  constructor(address: RegistryAddress, options: ClientOptions) {
    const { refresh, onNote, onTrace } = options;
    const onRead = (listed: RegisteredServer[]) => this.#follow(listed);
    this.#address = address;
    this.#options = options;
    this.#directory = new Directory(new Registry(address, options), { refresh, onNote, onTrace, onRead });
    this.members = new Members(address, options);
  }

  /** What the registry holds now within the group, active or not. Fails if that is nothing. */
  async servers(service?: string): Promise<RegisteredServer[]> {
    return this.#retrying(undefined, async () => {
      const listed = await this.#directory.read();
      const servers = listed.filter((server) => isWanted(server, { service, group: this.#options.group }));
      if (servers.length === 0) throw this.#noServerError(listed, service);
      return servers;
    });
  }

  /** Fails if there is none. */
  async activeServers(service: string): Promise<RegisteredServer[]> {
    const servers = await this.servers(service);
    const active = this.#activeAmong(servers, service);
    if (active.length === 0) throw this.#noServerError(servers, service);
    return active;
  }

  /** Connects to an active server of `service`, or of any service, trying each in turn. */
  async reach(service: string | undefined, call: PendingCall, failures: Failures = new Map()) {
    try {
      return await this.#retrying(call, () => this.#search(service, call, failures));
    } catch (error) {
      if (!call.settled) this.members.noteFailure(error as Error);
      throw error;
    }
  }

  /** Resolves once a server has been given the call, or the call has ended. Its outcome settles the call. */
  async forward(service: string, call: PendingCall, failures: Failures = new Map()): Promise<void> {
    const { server, caller } = await this.reach(service, call, failures);
    if (call.settled) return;
    let sent: PendingCall | undefined;
    const onFailure: PendingCall["reject"] = (error, metadata) => {
      // The call's own timer is due as well, and its message names the whole limit.
      if (error.code === "timeout" && performance.now() >= call.deadline) return;
      // Only a call that lost its connection before it was written may go to another server.
      const mayMove = sent?.mayHaveRun === false && error.code !== "input" && !call.settled;
      if (!mayMove) return call.reject(error, metadata);
      call.forwarded = undefined;
      failures.set(server, error);
      this.forward(service, call, failures).catch((thrown) => call.reject(toRpcError(thrown, "connection")));
    };
    const options = { ...timeLeftFor(call), signal: undefined };
    sent = caller.start(call.method, call.args, options, call.resolve.bind(call), onFailure);
    call.forwarded = { server, call: sent };
    call.whenAbandoned(({ code, message }) => sent?.abandon(code, message));
  }

  /** Opens `count` connections for a service: one to each server, and the rest by weight. Resolves to how many. */
  async spread(service: string, count: number): Promise<number> {
    const servers = await this.activeServers(service);
    const connect = (server: string, isExtra: boolean) => this.members.connect(server, isExtra);
    const outcomes = await Promise.allSettled(servers.map(({ address }) => connect(address, false)));
    const reached = servers.filter((_, index) => outcomes[index].status === "fulfilled");
    const failures = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? outcome.reason : []));
    if (reached.length === 0) throw unreachableError({ service }, failures);
    for (const { message } of failures) this.#options.onNote?.(`${message}; going on without it`);
    const opened = reached.map(({ address, weight }) => ({ address, weight, connections: 1 }));
    const load = ({ weight, connections }: (typeof opened)[number]) => weight / connections;
    for (let total = opened.length; total < count; total++) {
      const busiest = opened.reduce((a, b) => (load(b) > load(a) ? b : a));
      busiest.connections++;
      await connect(busiest.address, true);
    }
    return Math.max(count, opened.length);
  }

  /** The methods of every service, each as one of its servers lists them; undefined if none can. */
  async methods(call: PendingCall): Promise<MethodInfo[] | undefined> {
    const active = this.#activeAmong(await this.servers(), undefined);
    const services = new Set(active.map(({ service }) => service));
    const listings = new Map<string, MethodInfo[] | undefined>();
    const methods: MethodInfo[] = [];
    for (const service of services) {
      let server = active.find((each) => each.service === service && listings.has(each.address))?.address;
      if (server === undefined) {
        const reached = await this.reach(service, call);
        server = reached.server;
        listings.set(server, await reached.caller.list(timeLeftFor(call)));
      }
      methods.push(...(listings.get(server) ?? []).filter(({ name }) => splitName(name).path === service));
    }
    return [...listings.values()].some(Boolean) ? methods : undefined;
  }

  async close(): Promise<void> {
    this.#directory.close();
    await this.members.close();
  }

  /** Tries the servers of a recent list, and then any that the registry has gained since. */
  async #search(service: string | undefined, call: PendingCall, failures: Failures): Promise<Reached> {
    const known = await this.#directory.recent();
    const first = await this.#connectToAny(known, service, call, failures);
    if (first) return first;
    const listed = await this.#directory.read().catch((error) => {
      if (failures.size === 0) throw error;
      return known;
    });
    const second = await this.#connectToAny(listed, service, call, failures);
    if (second) return second;
    const reasons = [...failures.values()];
    // A retry starts afresh.
    failures.clear();
    throw reasons.length > 0 ? unreachableError({ service }, reasons) : this.#noServerError(listed, service);
  }

  async #connectToAny(
    listed: RegisteredServer[],
    service: string | undefined,
    call: PendingCall,
    failures: Failures,
  ): Promise<Reached | undefined> {
    const active = this.#activeAmong(listed, service);
    while (!call.settled) {
      const untried = active.filter(({ address }) => !failures.has(address));
      if (untried.length === 0) return undefined;
      const likely = untried.filter(({ address }) => !this.members.isDown(address));
      const server = this.#rotationOf(service).next(likely.length > 0 ? likely : untried);
      try {
        return { server, caller: await this.members.connect(server) };
      } catch (thrown) {
        const error = thrown as RpcError;
        failures.set(server, error);
        this.#options.onTrace?.(error.message);
      }
    }
    throw new RpcError("cancelled", `${call.method} has ended`);
  }

  async #retrying<T>(call: PendingCall | undefined, work: () => Promise<T>): Promise<T> {
    for (let retries = this.#options.retry ?? 0; ; retries--) {
      try {
        return await work();
      } catch (error) {
        const hasEnded = call?.settled || this.members.state === "closed";
        if (retries <= 0 || hasEnded || (error as RpcError).code === "input") throw error;
        this.#options.onTrace?.(`${(error as RpcError).message}; trying again`);
        await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE_MS));
      }
    }
  }

  #activeAmong(listed: RegisteredServer[], service: string | undefined): RegisteredServer[] {
    const wanted = { service, group: this.#options.group };
    return listed.filter((server) => server.state === "active" && isWanted(server, wanted));
  }

  #noServerError(listed: RegisteredServer[], service: string | undefined): RpcError {
    return noServerError(this.#address.text, listed, { service, group: this.#options.group });
  }

  #rotationOf(service: string | undefined): Rotation {
    const rotation = this.#rotations.get(service) ?? new Rotation();
    this.#rotations.set(service, rotation);
    return rotation;
  }

  #follow(listed: RegisteredServer[]): void {
    const active = this.#activeAmong(listed, undefined);
    this.members.keepOnly(new Set(active.map(({ address }) => address)));
    const membership = active.map(({ service, address, weight }) => `${service} ${address} ${weight}`).join();
    // Credit that was earned among other servers, or under other weights, would skew the next turns.
    if (membership !== this.#membership) this.#rotations.clear();
    this.#membership = membership;
  }
}
