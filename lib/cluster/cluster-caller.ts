import { inputError, RpcError, toRpcError } from "../base/error.ts";
import { PendingCall, timeLeftFor } from "../client/call.ts";
import type { Caller } from "../client/caller.ts";
import type { Waiter } from "../client/connection.ts";
import { type CallOptions, type ClientState, DEFAULT_TIMEOUT_MS } from "../client/options.ts";
import { Unsettled } from "../client/unsettled.ts";
import { splitName } from "../protocol/method-name.ts";
import type { Argument } from "../schema/apply/argument.ts";
import type { Description, MethodInfo } from "../schema/method-info.ts";
import { checkDepth } from "../value/data/depth.ts";
import { snapshot } from "../value/data/shapes.ts";
import { parseRegistryAddress, type RegistryAddress } from "./address.ts";
import type { Cluster } from "./cluster.ts";
import type { RegisteredServer } from "./layout.ts";
import type { ClusterOptions } from "./options.ts";

type Work<T> = (cluster: Cluster, call: PendingCall) => Promise<T>;

function serviceOf(method: string): string {
  const service = typeof method === "string" ? splitName(method).path : "";
  if (service === "") throw inputError("a registry finds a method by its service", "write Service.Method");
  return service;
}

/**
 * Calls the servers that a registry lists. This part holds each call's deadline and signal from the moment it is
 * made; the `Cluster`, which is loaded at first use, finds it a server.
 */
export class ClusterCaller implements Caller {
  readonly #registry: RegistryAddress;
  readonly #options: ClusterOptions;
  readonly #unsettled = new Unsettled((call) => this.#expire(call));
  /** Holds a promise for each call that has not been given to a server yet. */
  readonly #routing = new Set<Promise<void>>();
  #loading: Promise<Cluster> | undefined;
  #cluster: Cluster | undefined;
  #isClosed = false;

  constructor(address: string, options: ClusterOptions) {
    if (options.group === "") throw inputError("the group's name is empty");
    this.#registry = parseRegistryAddress(address, options);
    this.#options = { ...options };
  }

  get address(): string {
    return this.#registry.text;
  }

  get protocol(): string {
    return this.#registry.place.protocol;
  }

  get state(): ClientState {
    return this.#isClosed ? "closed" : (this.#cluster?.pool.state ?? "idle");
  }

  get pending(): number {
    return this.#unsettled.size;
  }

  useSchema(schema: MethodInfo[] | undefined): void {
    this.#options.schema = schema;
    for (const caller of this.#cluster?.pool.callers ?? []) caller.useSchema(schema);
  }

  async connect(): Promise<void> {
    await this.run("connecting", { timeout: 0 }, (cluster, call) => cluster.reach(undefined, call));
  }

  start(
    method: string,
    args: unknown,
    options: CallOptions,
    resolve: Waiter["resolve"],
    reject: Waiter["reject"],
  ): PendingCall {
    const call = this.#admit(method, options, resolve, reject);
    try {
      const service = serviceOf(method);
      checkDepth(args, this.#options.maxDepth);
      // The caller may change its argument before a server has been found.
      call.args = snapshot(args);
      const routing = this.#perform(call, (cluster) => cluster.forward(service, call));
      this.#routing.add(routing);
      void routing.then(() => this.#routing.delete(routing));
    } catch (error) {
      call.reject(toRpcError(error, "input"));
    }
    return call;
  }

  async ready(): Promise<void> {
    await Promise.all(this.#routing);
    await Promise.all(this.#cluster?.pool.callers.map((caller) => caller.ready()) ?? []);
  }

  dryRun(method: string, args: unknown, options: CallOptions): Promise<Argument> {
    return this.run(method, options, async (cluster, call) => {
      const { caller } = await cluster.reach(serviceOf(method), call);
      return caller.dryRun(method, args, timeLeftFor(call));
    });
  }

  async list(options: CallOptions): Promise<MethodInfo[] | undefined> {
    return this.#options.schema ?? this.run("the listing", options, (cluster, call) => cluster.methods(call));
  }

  describe(method: string, fields: string[], options: CallOptions): Promise<Description> {
    return this.run(method, options, async (cluster, call) => {
      // A name with no dot is that of a whole service.
      const { caller } = await cluster.reach(splitName(method).path || method, call);
      return caller.describe(method, fields, timeLeftFor(call));
    });
  }

  ping(options: CallOptions): Promise<void> {
    return this.run("the greeting", options, async (cluster, call) => {
      const { caller } = await cluster.reach(undefined, call);
      await caller.ping(timeLeftFor(call));
    });
  }

  servers(options: CallOptions): Promise<RegisteredServer[]> {
    return this.run("the listing", options, (cluster) => cluster.selector.servers());
  }

  /** The servers that a call of `method` could go to. Fails, saying why, if there is none. */
  serversFor(method: string, options: CallOptions): Promise<RegisteredServer[]> {
    return this.run(method, options, (cluster) => cluster.selector.activeServers(serviceOf(method)));
  }

  /** Runs work that calls no method, under a call's timeout and signal. */
  run<T>(label: string, options: CallOptions, work: Work<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const call = this.#admit(label, options, resolve as Waiter["resolve"], reject);
      void this.#perform(call, async (cluster) => call.resolve(await work(cluster, call)));
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const call of this.#unsettled.list()) call.abandon("connection", "the client is closed");
    this.#unsettled.stop();
    await (await this.#loading)?.close();
  }

  #admit(method: string, options: CallOptions, resolve: Waiter["resolve"], reject: Waiter["reject"]) {
    const call = new PendingCall(this.#unsettled, method, undefined, options, resolve, reject);
    call.timeout = options.timeout ?? this.#options.timeout ?? DEFAULT_TIMEOUT_MS;
    this.#unsettled.add(call);
    if (this.#isClosed) call.reject(new RpcError("connection", "the client is closed"));
    return call;
  }

  /** Never rejects. A failure rejects the call instead. */
  async #perform(call: PendingCall, work: Work<void>): Promise<void> {
    if (call.settled) return;
    try {
      this.#loading ??= this.#load();
      const cluster = await this.#loading;
      if (!call.settled) await work(cluster, call);
    } catch (error) {
      call.reject(toRpcError(error, "connection"));
    }
  }

  async #load(): Promise<Cluster> {
    const { Cluster } = await import("./cluster.ts");
    this.#cluster = new Cluster(this.#registry, this.#options);
    return this.#cluster;
  }

  #expire(call: PendingCall): void {
    const doing = call.mayHaveRun
      ? `waiting for the reply of ${call.sentTo}`
      : `trying to reach a server through ${this.address}`;
    const hint = call.mayHaveRun
      ? "the method may still be running; --timeout waits longer"
      : "a shorter --connect-timeout gives up sooner on a silent server or registry";
    call.abandon("timeout", `${call.method} timed out after ${call.timeout} ms while ${doing}`, { hint });
  }
}

/** A registry's address already names its protocol, so detection only confirms that a server answers through it. */
export async function confirmCluster(address: string, options: ClusterOptions) {
  const caller = new ClusterCaller(address, { ...options, retry: 0 });
  await caller.ping({}).finally(() => caller.close());
  return { protocol: caller.protocol, transport: parseRegistryAddress(address, options).kind, address };
}
