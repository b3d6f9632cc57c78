import { inputError, RpcError, withHint } from "../base/error.ts";
import { DEFAULT_MAX_MESSAGE_SIZE } from "../base/limits.ts";
import { DEFAULT_CONNECT_TIMEOUT_MS } from "../client/options.ts";
import { ClusterRouter } from "../cluster/cluster-router.ts";
import { DESCRIBE_METHOD, type Protocol } from "../protocol/protocol.ts";
import { loadProtocol } from "../protocol/table/protocols.ts";
import type { Side, WatchedCall, Watching } from "../protocol/watching.ts";
import { type Address, formatAddress } from "../transport/address.ts";
import type { Link } from "../transport/link.ts";
import { type BoundSocket, listenSocket } from "../transport/listen-socket.ts";
import { Attempt, openSocket, type Route, withinTimeout } from "../transport/open-socket.ts";
import { isRegistryAddress } from "../transport/registry-scheme.ts";
import { checkTlsOptions, type TlsOptions } from "../transport/tls.ts";
import { parseProxyAddress, parseTarget } from "./addresses.ts";
import { type CallListener, CallTracker, LONG_WAIT_MS } from "./call-tracker.ts";
import { type LayerWatcher, type WatchContext, withoutThrowing } from "./layer-watcher.ts";
import { relay } from "./relay.ts";
import { watchConnection } from "./watch-connection.ts";
import { watchYamux } from "./watch-yamux.ts";

/** `tls` and `proxy` are the route to the target. */
export interface ProxyOptions extends Route {
  connectTimeout?: number;
  /** With a registry for a target, forward only to the servers of this group. */
  group?: string;
  /** The largest message that is decoded. A larger one is still forwarded. */
  maxMessageSize?: number;
  maxDepth?: number;
  /** Told of each call once, when it has ended. */
  onCall(call: WatchedCall): void;
  /** Told when calls may have passed unseen, since some of a connection cannot be decoded. */
  onGap?(connection: number): void;
  /** Told when a connection cannot be made or decoded or breaks, and when a call has waited long. */
  onNote(text: string): void;
  /** Returns a promise while `onCall` cannot keep up. The traffic waits for it. */
  backpressure?(): Promise<void> | undefined;
}

/** Our own client's probes and listing requests run no method, so they are not shown as calls. */
function isQuestion({ request, reply }: WatchedCall): boolean {
  if (request.method === DESCRIBE_METHOD) return true;
  return (request.isProbe === true || request.method === "") && (!reply || reply.error !== undefined);
}

const NAME_THE_PROTOCOL = "for another protocol, name it in the target, as in jsonrpc://host:port";

/** Stands between clients and one server. Each connection gets one of its own to the server, and is never retried. */
export class WatchingProxy {
  readonly protocol: Protocol;
  readonly watching: Watching;
  readonly #target: Address;
  readonly #options: ProxyOptions;
  /** For each open connection, a function that ends it and a promise that it has ended. */
  readonly #open = new Map<() => void, Promise<void>>();
  /** Stands in for the server when the target is a registry. */
  #router: ClusterRouter | undefined;
  #listener: BoundSocket | undefined;
  #lastConnection = 0;
  #isClosed = false;

  /** Fails with an input error if the target's address or its TLS settings are wrong. */
  static async create(target: string, options: ProxyOptions): Promise<WatchingProxy> {
    const router = isRegistryAddress(target) ? new ClusterRouter(target, options) : undefined;
    if (!router && options.group !== undefined) throw inputError("a group needs a registry for a target");
    const address = router?.address ?? parseTarget(target, options.tls);
    if (address.tls) await checkTlsOptions(options.tls ?? {});
    const protocol = await loadProtocol(address.protocol);
    const watching = await protocol.watching?.();
    if (!watching) throw inputError(`${protocol.name} cannot be watched`);
    const proxy = new WatchingProxy(address, protocol, watching, options);
    proxy.#router = router;
    return proxy;
  }

  private constructor(target: Address, protocol: Protocol, watching: Watching, options: ProxyOptions) {
    this.#target = target;
    this.protocol = protocol;
    this.watching = watching;
    this.#options = options;
  }

  /** Resolves to the address that clients call. With no host it binds loopback. */
  async listen(address: string, tls: TlsOptions = {}): Promise<string> {
    const place = parseProxyAddress(address, this.#target);
    this.#listener = await listenSocket(place, tls, (link) => this.#accept(link));
    return formatAddress(this.#listener.address);
  }

  /** Closes every connection at once. Resolves when their unanswered calls have been reported. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#listener?.close();
    this.#router?.close();
    for (const end of this.#open.keys()) end();
    await Promise.all(this.#open.values());
  }

  #accept(client: Link): void {
    if (this.#isClosed) return void client.destroy();
    const attempt = new Attempt();
    const end = () => {
      client.destroy();
      attempt.stop(new RpcError("cancelled", "the proxy was stopped"));
    };
    const serving = this.#serve(client, ++this.#lastConnection, attempt);
    const ended = serving.finally(() => this.#open.delete(end));
    this.#open.set(end, ended);
  }

  async #serve(client: Link, connection: number, attempt: Attempt): Promise<void> {
    // Nothing reads the client until the server has been reached.
    client.pause();
    let server: Link;
    try {
      server = await this.#connect(attempt);
    } catch (error) {
      if (!this.#isClosed) this.#options.onNote(`connection ${connection} was closed: ${withHint(error)}`);
      return client.destroy();
    }
    const watcher = this.#watch(connection);
    const onBroken = (side: Side, error: Error) => {
      // Many programs leave with a reset, and their unanswered calls show what that cost.
      if ((error as NodeJS.ErrnoException).code === "ECONNRESET") return;
      this.#options.onNote(`connection ${connection} broke on the ${side}'s side: ${error.message}`);
    };
    await relay({ client, server }, watcher, { onBroken, backpressure: this.#options.backpressure });
    const why = this.#isClosed ? "the proxy was stopped" : "the connection closed";
    await watcher.finish(`never answered: ${why}`);
  }

  async #connect(attempt: Attempt): Promise<Link> {
    if (this.#router) return this.#router.open();
    const { selector } = this.protocol.addresses;
    const opening = openSocket(this.#target, this.#options, attempt, selector && Uint8Array.of(selector.tls));
    return withinTimeout(attempt, this.#options.connectTimeout ?? DEFAULT_CONNECT_TIMEOUT_MS, opening);
  }

  #watch(connection: number): LayerWatcher {
    const { onCall, onNote, maxDepth, maxMessageSize = DEFAULT_MAX_MESSAGE_SIZE } = this.#options;
    let hasComplained = false;
    const listener: CallListener = {
      ended: (call) => isQuestion(call) || onCall(call),
      stillWaiting([{ request }, ...others]) {
        const more = others.length > 0 ? ` and ${others.length} more` : "";
        onNote(
          `connection ${connection}: no answer yet to ${request.method}${more}, after ${LONG_WAIT_MS / 1000} s`,
        );
      },
    };
    const context: WatchContext = {
      watching: this.watching,
      options: { maxMessageSize, maxDepth, exactNumbers: true, verbatim: true },
      newTracker: () => new CallTracker(connection, listener),
      cannotDecode: (error) => {
        const what = `connection ${connection} cannot be decoded as ${this.protocol.name}`;
        const hint = this.#target.http === "auto" ? NAME_THE_PROTOCOL : undefined;
        if (!hasComplained) onNote(`${what}, but is still forwarded: ${withHint(error, hint)}`);
        this.#options.onGap?.(connection);
        hasComplained = true;
      },
    };
    const { addresses } = this.protocol;
    const layer = this.#target.yamux ? watchYamux(context) : watchConnection(context, addresses);
    return withoutThrowing(layer, context);
  }
}
