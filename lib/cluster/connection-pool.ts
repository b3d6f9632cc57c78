import { amend, RpcError, toRpcError } from "../base/error.ts";
import type { ClientState } from "../client/options.ts";
import { ServerCaller } from "../client/server-caller.ts";
import type { RegistryAddress } from "./address.ts";
import { urlOf } from "./layout.ts";
import type { ClusterOptions } from "./options.ts";

/** How often a server that could not be reached is tried again, aside from any call. */
const RECHECK_MS = 1000;

/** How to dial a registered server. The registry's credentials do not go with it, nor TLS settings that it cannot use. */
export function routeTo(
  server: string,
  registry: RegistryAddress,
  options: ClusterOptions,
): { url: string; settings: ClusterOptions } {
  const { url, tls } = urlOf(server, registry.serversUseTls);
  return { url, settings: { ...options, user: undefined, tls: tls ? options.tls : undefined } };
}

export function callerOf(server: string, registry: RegistryAddress, options: ClusterOptions): ServerCaller {
  const { url, settings } = routeTo(server, registry, options);
  return new ServerCaller(url, settings);
}

interface PooledServer {
  /** Each has one connection, and calls use them in turn. */
  callers: ServerCaller[];
  turn: number;
  /** When connecting last failed; undefined once it has worked. */
  failedAt: number | undefined;
}

/** The connections to a cluster's servers, and which of them cannot be reached. */
export class ConnectionPool {
  /** Connected for as long as any server is. */
  state: ClientState = "idle";
  readonly #registry: RegistryAddress;
  readonly #options: ClusterOptions;
  readonly #servers = new Map<string, PooledServer>();

  constructor(registry: RegistryAddress, options: ClusterOptions) {
    this.#registry = registry;
    this.#options = options;
  }

  get callers(): ServerCaller[] {
    return [...this.#servers.values()].flatMap(({ callers }) => callers);
  }

  /** A connected caller of a server. With `isExtra`, it has a connection of its own. */
  async connect(server: string, isExtra = false): Promise<ServerCaller> {
    if (this.state === "closed") throw new RpcError("connection", "the client is closed");
    if (this.state !== "connected") this.#setState("connecting");
    return this.#dial(server, isExtra);
  }

  /** Whether the last attempt to connect failed. If so, it retries in the background, so that no call waits. */
  isDown(server: string): boolean {
    const pooled = this.#servers.get(server);
    if (pooled?.failedAt === undefined) return false;
    if (performance.now() - pooled.failedAt > RECHECK_MS) {
      pooled.failedAt = Number.POSITIVE_INFINITY;
      this.#dial(server, false).catch(() => {});
    }
    return true;
  }

  /** Hangs up on the servers that are no longer listed, once their calls have ended. */
  keepOnly(listed: Set<string>): void {
    for (const [server, { callers }] of this.#servers) {
      if (listed.has(server) || callers.some(({ pending }) => pending > 0)) continue;
      this.#servers.delete(server);
      for (const caller of callers) void caller.close();
    }
  }

  /** Reports the cluster as disconnected, unless some server is still connected. */
  noteFailure(cause: Error | undefined): void {
    if (!this.callers.some(({ state }) => state === "connected")) this.#setState("disconnected", cause);
  }

  async close(): Promise<void> {
    this.#setState("closed");
    await Promise.all(this.callers.map((caller) => caller.close()));
  }

  async #dial(server: string, isExtra: boolean): Promise<ServerCaller> {
    const pooled = this.#servers.get(server) ?? { callers: [], turn: 0, failedAt: undefined };
    this.#servers.set(server, pooled);
    try {
      const { callers } = pooled;
      if (isExtra || callers.length === 0) callers.push(this.#newCaller(server));
      const caller = callers[isExtra ? callers.length - 1 : pooled.turn++ % callers.length];
      await caller.connect();
      pooled.failedAt = undefined;
      this.#setState("connected");
      return caller;
    } catch (error) {
      pooled.failedAt = performance.now();
      throw amend(toRpcError(error, "connection"), { sent: false });
    }
  }

  #newCaller(server: string): ServerCaller {
    let wasConnected = false;
    // A failure to connect is not reported here, since other servers may still be tried.
    const onStateChange: ClusterOptions["onStateChange"] = (state, cause) => {
      if (state === "disconnected" && wasConnected) this.noteFailure(cause);
      wasConnected = state === "connected";
    };
    return callerOf(server, this.#registry, { ...this.#options, retry: 0, onStateChange });
  }

  #setState(state: ClientState, cause?: Error): void {
    if (this.state === "closed" || this.state === state) return;
    this.state = state;
    const { onStateChange } = this.#options;
    if (onStateChange) queueMicrotask(() => onStateChange(state, cause));
  }
}
