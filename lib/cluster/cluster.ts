import { type RpcError, toRpcError } from "../base/error.ts";
import { type PendingCall, timeLeftFor } from "../client/call.ts";
import type { ServerCaller } from "../client/server-caller.ts";
import { splitName } from "../protocol/method-name.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import type { RegistryAddress } from "./address.ts";
import { ConnectionPool } from "./connection-pool.ts";
import { unreachableError } from "./errors.ts";
import type { ClusterOptions } from "./options.ts";
import { ServerSelector } from "./server-selector.ts";

type Failures = Map<string, RpcError>;

/** Gives each of a client's calls to one of the servers that a registry lists. */
export class Cluster {
  readonly pool: ConnectionPool;
  readonly selector: ServerSelector;
  readonly #options: ClusterOptions;

  constructor(address: RegistryAddress, options: ClusterOptions) {
    this.#options = options;
    this.pool = new ConnectionPool(address, options);
    this.selector = new ServerSelector(address, options, (active) => this.pool.keepOnly(active));
  }

  /** Connects to an active server of `service`, or of any service, that is not among `failures`. */
  async reach(
    service: string | undefined,
    call: PendingCall,
    failures: Failures = new Map(),
  ): Promise<{ server: string; caller: ServerCaller }> {
    try {
      const { server, connected } = await this.selector.find({
        service,
        failures,
        connect: (address) => this.pool.connect(address),
        isDown: (address) => this.pool.isDown(address),
        hasEnded: () => call.settled,
      });
      return { server, caller: connected };
    } catch (error) {
      if (!call.settled) this.pool.noteFailure(error as Error);
      throw error;
    }
  }

  /** Resolves once a server has been given the call, or the call has ended. Its outcome settles the call. */
  async forward(service: string, call: PendingCall, failures: Failures = new Map()): Promise<void> {
    const { server, caller } = await this.reach(service, call, failures);
    if (call.settled) return;
    let sent: PendingCall | undefined;
    const onFailure: PendingCall["reject"] = (error, metadata) => {
      // The outer call's timer is about to fire too, and its message names the whole time limit.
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

  /** Opens `count` connections for a service: one to each server, and the rest by weight. Returns the total. */
  async spread(service: string, count: number): Promise<number> {
    const servers = await this.selector.activeServers(service);
    const outcomes = await Promise.allSettled(servers.map(({ address }) => this.pool.connect(address)));
    const reached = servers.filter((_, index) => outcomes[index].status === "fulfilled");
    const failures = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? outcome.reason : []));
    if (reached.length === 0) throw unreachableError({ service }, failures);
    for (const { message } of failures) this.#options.onNote?.(`${message}; going on without it`);
    const opened = reached.map(({ address, weight }) => ({ address, weight, connections: 1 }));
    const load = ({ weight, connections }: (typeof opened)[number]) => weight / connections;
    for (let total = opened.length; total < count; total++) {
      const busiest = opened.reduce((a, b) => (load(b) > load(a) ? b : a));
      busiest.connections++;
      await this.pool.connect(busiest.address, true);
    }
    return Math.max(count, opened.length);
  }

  /** The methods of every service, each as one of its servers lists them; undefined if none can. */
  async methods(call: PendingCall): Promise<MethodInfo[] | undefined> {
    const active = await this.selector.activeServers();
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
    this.selector.close();
    await this.pool.close();
  }
}
