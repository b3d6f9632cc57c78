import { amend, RpcError, toRpcError } from "../base/error.ts";
import { DEFAULT_CONNECT_TIMEOUT_MS } from "../client/options.ts";
import { maskSecrets } from "../transport/credentials.ts";
import { Attempt, type Route, withinTimeout } from "../transport/open-socket.ts";
import type { RegistryAddress } from "./address.ts";
import type { ClusterOptions } from "./options.ts";
import type { FoundEntry, Store } from "./store.ts";

export type RegistryOptions = Route & Pick<ClusterOptions, "connectTimeout">;

async function loadStore(address: RegistryAddress, route: Route): Promise<Store> {
  if (address.kind === "redis") return new (await import("./redis.ts")).RedisStore(address, route);
  return new (await import("./etcd.ts")).EtcdStore(address, route);
}

/** Runs operations on a registry's store, each under the connect timeout, and names the registry in failures. */
export class RegistryClient {
  readonly address: RegistryAddress;
  readonly #options: RegistryOptions;
  readonly #attempts = new Set<Attempt>();
  #store: Promise<Store> | undefined;
  #closed: RpcError | undefined;

  constructor(address: RegistryAddress, options: RegistryOptions) {
    this.address = address;
    this.#options = options;
  }

  get isClosed(): boolean {
    return this.#closed !== undefined;
  }

  /** `verb` completes "cannot … the registry". */
  async use<T>(verb: string, operation: (store: Store, attempt: Attempt) => Promise<T>): Promise<T> {
    const { tls, proxy, connectTimeout = DEFAULT_CONNECT_TIMEOUT_MS } = this.#options;
    this.#store ??= loadStore(this.address, { tls, proxy });
    const store = await this.#store;
    if (this.#closed) throw this.#closed;
    const attempt = new Attempt();
    this.#attempts.add(attempt);
    try {
      return await withinTimeout(attempt, connectTimeout, operation(store, attempt));
    } catch (thrown) {
      const error = toRpcError(thrown, "connection");
      const { text, place } = this.address;
      const message = `cannot ${verb} the registry ${text}: ${maskSecrets(error.message, place)}`;
      throw amend(error, { hint: this.#hintFor(error), sent: false }, message);
    } finally {
      this.#attempts.delete(attempt);
    }
  }

  /** The entries under the base, or only those of one service. */
  read(verb: string, service?: string): Promise<FoundEntry[]> {
    const { roots, bases } = this.address;
    const folders = service === undefined ? roots : bases.map((base) => `${base}/${service}`);
    return this.use(verb, (store, attempt) => store.read(folders, attempt));
  }

  /** Stops the operations that are under way. */
  close(): void {
    this.#closed = new RpcError("connection", "the client is closed");
    for (const attempt of this.#attempts) attempt.stop(this.#closed);
  }

  /** The transport's hints assume an RPC server at the address, so those that suggest an address are replaced. */
  #hintFor({ hint }: RpcError): string {
    if (hint !== undefined && !/:\/\/|rpc detect/.test(hint)) return hint;
    const { kind, place } = this.address;
    const other = place.tls ? `without TLS write rpcx+${kind}://` : `for TLS write rpcx+${kind}+tls://`;
    return `check that ${kind} listens there; ${other}`;
  }
}
