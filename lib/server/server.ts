import type { Server as HttpServer } from "node:http";
import type { AddressInfo } from "node:net";
import { inputError, RpcError } from "../base/error.ts";
import { DEFAULT_MAX_MESSAGE_SIZE } from "../base/limits.ts";
import type { Metadata, Protocol, ServerCodec, ServerHost } from "../protocol/protocol.ts";
import { chooseCodec, loadProtocol, parseListenAddress } from "../protocol/table/protocols.ts";
import type { Wire } from "../protocol/wire.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import { formatAddress } from "../transport/address.ts";
import type { Link } from "../transport/link.ts";
import { type Connectable, toLink } from "../transport/stream-link.ts";
import { zeroValue } from "../value/conform/zero.ts";
import { checkDepth } from "../value/data/depth.ts";
import { withoutPointers } from "../value/type/types.ts";
import { CallContext } from "./call-context.ts";
import type { Connection, Context } from "./context.ts";
import { Dispatcher, failureOf } from "./dispatcher.ts";
import type { Handler } from "./method.ts";
import { infoOf, isHandler, type RegisterOptions } from "./method-table.ts";
import { mountOn, type Serve } from "./mount.ts";
import type { Listener, ListenOptions, ServeOptions, ServerOptions } from "./options.ts";
import { isLoopback } from "./origin-policy.ts";
import { ProtocolHandler } from "./protocol-handler.ts";
import { serveRawOrHttp } from "./raw-or-http.ts";
import { ReplySizes } from "./reply-budget.ts";
import type { ServerPlugin } from "./server-plugin.ts";
import { ServerSession, type ServerState } from "./session.ts";

// biome-ignore lint/suspicious/noExplicitAny: an undeclared argument is whatever the caller sent
type UntypedHandler = (args: any, context: Context) => unknown;
type Registrable = UntypedHandler | Handler | Record<string, UntypedHandler> | object;

/** Registers methods, listens and serves. The public `Server` adds what other features offer. */
export class CoreServer implements AsyncDisposable {
  readonly #shared: ServerState;
  readonly #dispatcher: Dispatcher;
  readonly #sessions = new Map<ServerSession, Promise<void>>();
  readonly #listeners = new Set<{ address?: string; close(): void }>();
  readonly #shutdownCallbacks: (() => unknown)[] = [];
  /** A yamux session closes after its last stream, and until then may hold replies that have not left. */
  readonly #yamuxClosing: Promise<void>[] = [];
  /** The `beforeStopping` callbacks that have been started. */
  readonly #stopping: Promise<void>[] = [];
  #clock: ReturnType<typeof setInterval> | undefined;
  #stopped = false;
  #isClosed = false;
  #shutdown: Promise<void> | undefined;

  constructor(options: ServerOptions = {}) {
    this.#dispatcher = new Dispatcher(options);
    this.#shared = {
      dispatcher: this.#dispatcher,
      options,
      callsInFlight: 0,
      abandonedCalls: 0,
      waitingForRoom: new Set(),
      replySizes: new ReplySizes(),
      lastId: 0,
    };
  }

  /** Where it listens, with the ports that were really bound. */
  get addresses(): string[] {
    return [...this.#listeners].flatMap(({ address }) => address ?? []);
  }

  get connections(): Connection[] {
    return [...this.#sessions.keys()].map((session) => session.connection);
  }

  get methods(): MethodInfo[] {
    return this.#dispatcher.methods.list().map(infoOf);
  }

  /**
   * Registers an object's methods as a service, or one function. The name defaults to the class's or the
   * function's. Fails with an input error on a duplicate, or on a service with nothing to expose.
   */
  register(
    name: string,
    service: UntypedHandler | Record<string, UntypedHandler>,
    options?: RegisterOptions,
  ): this;
  register(name: string, service: Registrable, options?: RegisterOptions): this;
  register(service: Registrable, options?: RegisterOptions): this;
  register(...given: unknown[]): this {
    const [stated, service, options = {}] = (
      typeof given[0] === "string" ? given : [undefined, ...given]
    ) as [string | undefined, object, RegisterOptions?];
    if (Object(service) !== service) throw inputError("a service must be an object or a function");
    const { methods } = this.#dispatcher;
    const className = typeof service === "function" ? service.name : service.constructor?.name;
    const name = stated ?? (className === "Object" ? "" : (className ?? ""));
    const entries = isHandler(service)
      ? methods.addFunction(name, service, options)
      : methods.addService(name, service, options);
    for (const entry of entries) this.#dispatcher.notify((plugin) => plugin.onRegister?.(infoOf(entry)));
    return this;
  }

  /** Serves every method under `prefix` that nothing else does. The name is in the context. */
  catchAll(handler: UntypedHandler, prefix = ""): this {
    this.#dispatcher.methods.addFallback(prefix, handler);
    return this;
  }

  /** Removes a service, a function, one method, or the catch-all of a prefix. False if there was none. */
  unregister(name: string): boolean {
    return this.#remove(name);
  }

  unregisterAll(): void {
    this.#remove(undefined);
  }

  /** A registered method, with a way to make its zero argument: undefined if it declares no type. */
  lookup(method: string): (MethodInfo & { zeroArgument(): unknown }) | undefined {
    const entry = this.#dispatcher.methods.exact(method);
    if (!entry) return undefined;
    const { args, params } = entry;
    const zeroArgument = () =>
      params?.map((type) => zeroValue(type)) ?? (args && zeroValue(withoutPointers(args)));
    return { ...infoOf(entry), zeroArgument };
  }

  /** Calls a method with no network and no authentication. Rejects as a client would, with a remote error. */
  async invoke<Reply = unknown>(method: string, args?: unknown, metadata?: Metadata): Promise<Reply> {
    const call = { method, args, metadata };
    const context = new CallContext(call, { connection: undefined, token: undefined, abortable: new Set() });
    try {
      checkDepth(args, this.#shared.options.maxDepth);
      return (await this.#dispatcher.run(call, this.#dispatcher.methods.find(method), context)) as Reply;
    } catch (cause) {
      const { message, code, data } = failureOf(cause);
      throw new RpcError("remote", message, { cause, method, remoteCode: code, data });
    }
  }

  addPlugin(plugin: ServerPlugin): this {
    this.#dispatcher.plugins = [...this.#dispatcher.plugins, plugin];
    return this;
  }

  /** False if it had not been added. */
  removePlugin(plugin: ServerPlugin): boolean {
    const { plugins } = this.#dispatcher;
    this.#dispatcher.plugins = plugins.filter((each) => each !== plugin);
    return plugins.includes(plugin);
  }

  /** Starts one more listener, and resolves to the address that reaches it. With no host it binds loopback. */
  async listen(where: string | Listener, options: ListenOptions = {}): Promise<string> {
    if (typeof where !== "string") {
      const handler = await this.#handlerFor(options);
      await where.start((connection) => void this.#accept(toLink(connection), handler, false));
      return this.#keep(where);
    }
    const address = parseListenAddress(where);
    const path = options.path ?? address.httpPath;
    const protocol = options.protocol ?? address.protocol;
    const handler = await this.#handlerFor({ ...options, path, protocol });
    const { http, addresses, name } = handler.protocol;
    if (address.http === "http" && !http?.connected && !http?.respond)
      throw inputError(`${name} does not run over HTTP`);
    if (address.tls && addresses.selector)
      throw inputError(`${name} over TLS is supported for clients only`, "serve msgpack+tls://");
    if (address.yamux && addresses.selector) throw inputError(`${name} is not spoken over yamux`);
    if (address.plugin) throw inputError("a plugin is not a listener of one server", "use servePlugin");
    const httpOnly = address.http === "http" || address.http === "ws";
    const accept = (link: Link) => void this.#accept(link, handler, httpOnly);
    const yamux = address.yamux ? await this.#yamuxAcceptor(accept) : undefined;
    const { listenSocket } = await import("../transport/listen-socket.ts");
    const onSocket = yamux ? (link: Link) => yamux.accept(link) : accept;
    const bound = await listenSocket(address, options.tls ?? {}, onSocket);
    handler.isOnLoopback = () => isLoopback(bound.ip);
    return this.#keep({
      address: formatAddress({ ...bound.address, httpPath: httpOnly ? path : undefined }),
      close: () => {
        bound.close();
        if (yamux) this.#yamuxClosing.push(yamux.drain());
      },
    });
  }

  /** Serves one open connection. Resolves when it has ended. */
  async serveConnection(connection: Connectable, options: ServeOptions = {}): Promise<void> {
    const link = toLink(connection);
    const handler = await this.#handlerFor(options);
    handler.isOnLoopback = () => link.peerAddress === "" || isLoopback(link.peerAddress);
    await this.#accept(link, handler, false);
    await link.closed();
  }

  /** Serves the protocol's path and `/debug/rpc` on your HTTP server, which keeps all other requests. */
  async mount(http: HttpServer, options: ServeOptions = {}): Promise<void> {
    const handler = await this.#handlerFor(options);
    handler.isOnLoopback = () => isLoopback((http.address() as AddressInfo | null)?.address ?? "");
    const unmount = mountOn(http, handler, (link, serve) => this.#admit(link, handler.protocol, serve));
    this.#keep({ close: unmount });
  }

  /** Adds work for `shutdown` to do once the last call has been answered. */
  onShutdown(callback: () => unknown): this {
    this.#shutdownCallbacks.push(callback);
    return this;
  }

  /**
   * Stops accepting, answers the calls that were accepted, runs the `onShutdown` callbacks and closes.
   * If `signal` aborts first, it closes at once, still runs the callbacks, and rejects with the signal's reason.
   */
  async shutdown(signal?: AbortSignal): Promise<void> {
    let cutShort = false;
    const abort = () => {
      cutShort = this.#sessions.size + this.#shared.callsInFlight > 0;
      void this.close();
    };
    signal?.addEventListener("abort", abort);
    this.#shutdown ??= this.#drain();
    if (signal?.aborted) abort();
    await this.#shutdown;
    signal?.removeEventListener("abort", abort);
    if (cutShort) throw signal?.reason;
  }

  /** Closes listeners and connections at once. Calls in flight get no reply, and their signals abort. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#shared.onIdle?.();
    this.#stopListening();
    for (const session of this.#sessions.keys()) session.connection.close();
    await this.#allClosed();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** For `dial`'s `serve` option: answers the calls that arrive on a client's own connection. */
  respondOn(wire: Wire, protocol: Protocol, peer: ServerCodec): ServerHost {
    const session = this.#track(wire.link, protocol);
    session.join(wire, peer);
    return session;
  }

  /** Calls `leave` as soon as the server stops accepting. Closing waits for it to finish. */
  protected beforeStopping(leave: () => Promise<void>): void {
    this.#keep({ close: () => this.#stopping.push(leave()) });
  }

  async #drain(): Promise<void> {
    this.#stopListening();
    for (const session of this.#sessions.keys()) session.drain();
    await this.#allClosed();
    // A handler may outlive its connection.
    if (this.#shared.callsInFlight > 0 && !this.#isClosed) {
      await new Promise<void>((resolve) => {
        this.#shared.onIdle = resolve;
      });
    }
    for (const callback of this.#shutdownCallbacks) {
      try {
        await callback();
      } catch (error) {
        this.#dispatcher.report(error);
      }
    }
  }

  async #allClosed(): Promise<void> {
    await Promise.all([...this.#sessions.values(), ...this.#yamuxClosing]);
    await Promise.all(this.#stopping);
  }

  async #yamuxAcceptor(onStream: (stream: Link) => void) {
    const { YamuxAcceptor } = await import("../transport/yamux/acceptor.ts");
    const onError = (error: Error) => this.#dispatcher.report(error);
    return new YamuxAcceptor({ onStream, onError, idleTimeout: this.#shared.options.idleTimeout });
  }

  #remove(name: string | undefined): boolean {
    const removed = this.#dispatcher.methods.remove(name);
    for (const entry of removed ?? [])
      this.#dispatcher.notify((plugin) => plugin.onUnregister?.(infoOf(entry)));
    return removed !== undefined;
  }

  async #handlerFor(options: ServeOptions): Promise<ProtocolHandler> {
    const protocol = await loadProtocol(options.protocol);
    const { maxMessageSize = DEFAULT_MAX_MESSAGE_SIZE, maxDepth, verbatim } = this.#shared.options;
    const codec = chooseCodec(protocol, options.codec);
    const codecOptions = { maxMessageSize, maxDepth, verbatim, exactNumbers: verbatim, codec };
    return new ProtocolHandler(this.#dispatcher, protocol, codecOptions, options);
  }

  #keep<Address extends string | undefined>(listener: { address?: Address; close(): void }): Address {
    this.#listeners.add(listener);
    if (!this.#stopped) return listener.address as Address;
    this.#stopListening();
    throw inputError("the server has been closed");
  }

  #stopListening(): void {
    this.#stopped = true;
    for (const listener of this.#listeners) listener.close();
    this.#listeners.clear();
  }

  #accept(link: Link, handler: ProtocolHandler, httpOnly: boolean): Promise<void> {
    return this.#admit(link, handler.protocol, (session) => serveRawOrHttp(link, session, handler, httpOnly));
  }

  async #admit(link: Link, protocol: Protocol, serve: Serve): Promise<void> {
    if (this.#stopped) return link.destroy();
    const session = this.#track(link, protocol);
    try {
      for (const plugin of this.#dispatcher.plugins) {
        // Nothing reads the link yet, so it must not fill up while a hook takes its time.
        if (plugin.onAccept) link.pause();
        if ((await plugin.onAccept?.(session.connection)) === false) return link.destroy();
      }
      link.resume();
    } catch (error) {
      this.#dispatcher.report(error);
      return link.destroy();
    }
    this.#dispatcher.notify((plugin) => plugin.beforeRead?.(session.connection));
    await serve(session).catch((error) => this.#dispatcher.report(error));
  }

  #track(link: Link, protocol: Protocol): ServerSession {
    const session = new ServerSession(this.#shared, link, protocol);
    Object.assign(session.connection.state, link.attachments);
    const forget = () => {
      this.#sessions.delete(session);
      this.#dispatcher.notify((plugin) => plugin.onClose?.(session.connection));
      if (this.#sessions.size > 0) return;
      clearInterval(this.#clock);
      this.#clock = undefined;
    };
    this.#sessions.set(session, link.closed().then(forget));
    this.#clock ??= this.#startClock();
    return session;
  }

  /** One timer checks the timeouts of all connections. There is none unless a timeout is set. */
  #startClock(): ReturnType<typeof setInterval> | undefined {
    const { readTimeout, writeTimeout, idleTimeout } = this.#shared.options;
    const shortest = Math.min(...[readTimeout, writeTimeout, idleTimeout].map((ms) => ms || Infinity));
    const checkAll = () => {
      for (const session of this.#sessions.keys()) session.checkTimeouts(performance.now());
    };
    return Number.isFinite(shortest) ? setInterval(checkAll, Math.min(shortest / 4, 1000)) : undefined;
  }
}
