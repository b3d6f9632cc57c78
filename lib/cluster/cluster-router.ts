import { DEFAULT_MAX_MESSAGE_SIZE } from "../base/limits.ts";
import { openLink } from "../client/open-link.ts";
import { DEFAULT_CONNECT_TIMEOUT_MS } from "../client/options.ts";
import { FrameForwarder } from "../protocol/rpcx/forwarder.ts";
import { RPCX } from "../protocol/rpcx/protocol.ts";
import { parseAddress } from "../protocol/table/protocols.ts";
import type { Address } from "../transport/address.ts";
import type { Link } from "../transport/link.ts";
import { loopbackPair } from "../transport/loopback.ts";
import { Attempt, withinTimeout } from "../transport/open-socket.ts";
import { parseRegistryAddress, type RegistryAddress } from "./address.ts";
import { routeTo } from "./connection-pool.ts";
import type { ClusterOptions } from "./options.ts";
import { ServerSelector } from "./server-selector.ts";

/** For how long a server that could not be reached is tried last. Each try holds up a client's later requests. */
const AVOID_MS = 5000;

/** Makes a cluster look like one rpcx server, for a proxy to stand in front of. */
export class ClusterRouter {
  /** Clients see the cluster as a plain rpcx server at the registry's host and port. */
  readonly address: Address;
  readonly #registry: RegistryAddress;
  readonly #options: ClusterOptions & { maxMessageSize: number };
  readonly #selector: ServerSelector;
  readonly #failedAt = new Map<string, number>();

  /** Fails with an input error if the address is malformed. */
  constructor(registry: string, options: ClusterOptions) {
    this.#registry = parseRegistryAddress(registry, options);
    this.#options = { ...options, maxMessageSize: options.maxMessageSize ?? DEFAULT_MAX_MESSAGE_SIZE };
    this.#selector = new ServerSelector(this.#registry, options, (active) => {
      for (const server of this.#failedAt.keys()) if (!active.has(server)) this.#failedAt.delete(server);
    });
    this.address = { ...this.#registry.place, tls: false, userinfo: undefined };
  }

  /** One client's connection to the cluster. It has a connection of its own to each server that it calls. */
  open(): Link {
    const [near, far] = loopbackPair();
    const links = new Map<string, Link>();
    const connect = async (server: string) => {
      const kept = links.get(server);
      if (kept && !kept.isClosed) return kept;
      const link = await this.#dial(server);
      links.set(server, link);
      return link;
    };
    const isDown = (server: string) =>
      performance.now() - (this.#failedAt.get(server) ?? -AVOID_MS) < AVOID_MS;
    const linkFor = async (service: string | undefined) => {
      const search = { service, failures: new Map(), connect, isDown, hasEnded: () => far.isClosed };
      return (await this.#selector.find(search)).connected;
    };
    const { maxMessageSize, onNote } = this.#options;
    new FrameForwarder(far, { linkFor, maxMessageSize, onNote }).start();
    return near;
  }

  close(): void {
    this.#selector.close();
  }

  async #dial(server: string): Promise<Link> {
    const { connectTimeout = DEFAULT_CONNECT_TIMEOUT_MS, maxMessageSize } = this.#options;
    const attempt = new Attempt();
    try {
      const { url, settings } = routeTo(server, this.#registry, this.#options);
      const opening = openLink(parseAddress(url), RPCX, { ...settings, maxMessageSize }, attempt);
      return await withinTimeout(attempt, connectTimeout, opening);
    } catch (error) {
      this.#failedAt.set(server, performance.now());
      throw error;
    }
  }
}
