import { inputError, RpcError, toRpcError } from "../error.ts";
import { MAX_HEADER_SIZE } from "../limits.ts";
import type { Protocol } from "../protocol/protocol.ts";
import type { Description, MethodInfo } from "../schema/method-info.ts";
import { type Argument, ArgumentResolver } from "../schema/resolver.ts";
import type { Connectable } from "../transport/stream-link.ts";
import { formatType } from "../value/format-type.ts";
import { snapshot } from "../value/shapes.ts";
import { type Call, PendingCall } from "./call.ts";
import type { Connection } from "./connection.ts";
import { Connector } from "./connector.ts";
import { checkFeatures } from "./features.ts";
import { type CallOptions, type ClientOptions, type ClientState, DEFAULT_TIMEOUT_MS } from "./options.ts";
import { Prober } from "./prober.ts";
import { Unsettled } from "./unsettled.ts";

const NO_OPTIONS: CallOptions = {};

/**
 * Calls methods over one kept-alive connection, which it opens at the first call. A request is sent at
 * most once: after a lost connection its call fails, with `sent` set, and the next call connects again.
 */
export class Client implements AsyncDisposable {
  readonly #connector: Connector;
  readonly #resolver: ArgumentResolver;
  readonly #unsettled = new Unsettled((call) => this.#expire(call));
  /** Calls that wait, in order, for a connection, a type or room to write. */
  #queue: (PendingCall | undefined)[] = [];
  #pumping: Promise<void> | undefined;

  /** Fails with an input error if the address is malformed. */
  constructor(target: string | Connectable, options: ClientOptions = {}) {
    this.#connector = new Connector(target, options, () => this.#resolver.forget());
    this.#resolver = new ArgumentResolver(this.#connector.options);
  }

  /** The address in its explicit spelling, once it is known. */
  get address(): string {
    return this.#connector.description;
  }

  get protocol(): string {
    const { protocol = this.#connector.address?.protocol ?? "gob" } = this.#connector.options;
    return typeof protocol === "string" ? protocol : protocol.name;
  }

  get state(): ClientState {
    return this.#connector.state;
  }

  /** How many calls have not ended. */
  get pending(): number {
    return this.#unsettled.size;
  }

  /** Connects now rather than at the first call. */
  async connect(): Promise<void> {
    await this.#connector.connect();
  }

  /**
   * Resolves to the method's reply, or rejects with an `RpcError`.
   *
   * @example await client.call("Arith.Multiply", { A: 7, B: 8 }) // 56
   */
  call<Reply = unknown>(method: string, args?: unknown, options = NO_OPTIONS): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.#start(this.#pendingCall(method, args, options, resolve as (value: unknown) => void, reject));
    });
  }

  /** Starts a call and returns at once. It never throws: a failure is the call's `error`. */
  go<Reply = unknown>(method: string, args?: unknown, options = NO_OPTIONS): Call<Reply> {
    let finish: (call: Call<Reply>) => void;
    const call: { -readonly [Key in keyof Call<Reply>]: Call<Reply>[Key] } = {
      method,
      args,
      reply: undefined,
      error: undefined,
      metadata: undefined,
      done: new Promise((resolve) => {
        finish = resolve;
      }),
      cancel: () => pending.abandon("cancelled", `${method} was cancelled`),
    };
    const pending = this.#pendingCall(
      method,
      args,
      options,
      (reply, metadata) => finish(Object.assign(call, { reply, metadata })),
      (error, metadata) => finish(Object.assign(call, { error, metadata })),
    );
    this.#start(pending);
    return call;
  }

  /** Resolves once every call made so far has been written, or has failed. Await it to keep a producer in step. */
  async ready(): Promise<void> {
    await this.#pumping;
    await this.#connector.current?.wire.writable();
  }

  /** What `call` would send: the value, with its Go type where the protocol has one. Runs no method. */
  dryRun(method: string, args?: unknown, options = NO_OPTIONS): Promise<Argument> {
    return this.#inTurn(method, args, options, (call) => this.#resolve(call, true));
  }

  /** The server's methods, or undefined if it has no way to list them. */
  async list(options = NO_OPTIONS): Promise<MethodInfo[] | undefined> {
    return (await this.#inquiry(options)).list();
  }

  /** All that can be known of a method without running it. `fields` are paths to ask a gob server about. */
  async describe(method: string, fields: string[] = [], options = NO_OPTIONS): Promise<Description> {
    return (await this.#inquiry(options)).describe(method, fields);
  }

  /** Resolves once the server has answered something in its protocol. Runs no method. */
  async ping(options = NO_OPTIONS): Promise<void> {
    await (await this.#inquiry(options)).ping();
  }

  /** Stops serving a function that was sent as a callback. False if it was not being served. */
  release(callback: (...args: never[]) => unknown): boolean {
    return this.#connector.current?.codec.release?.(callback) ?? false;
  }

  /** Fails the calls that have not ended, and closes the connection for good. */
  async close(): Promise<void> {
    const cause = new RpcError("connection", "the client is closed");
    for (const call of this.#unsettled.list()) call.abandon(cause.code, cause.message);
    this.#unsettled.stop();
    await this.#connector.close(cause);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #inquiry(options: CallOptions) {
    const { Inquiry } = await import("./inquiry.ts");
    return new Inquiry(this.#connector, this.#resolver, {
      call: (method, args) => this.call(method, args, { ...options, probe: false }),
      inTurn: (label, task) => this.#inTurn(label, undefined, options, task),
    });
  }

  #pendingCall(...[method, args, options, resolve, reject]: CallParts): PendingCall {
    const resolver = this.#resolver;
    if (!resolver.hasSchema) return new PendingCall(this.#unsettled, method, args, options, resolve, reject);
    return new PendingCall(
      this.#unsettled,
      method,
      args,
      options,
      (reply, metadata) => resolve(resolver.refineReply(this.#connector.protocol, method, reply), metadata),
      (error, metadata) => reject(resolver.explainError(method, error), metadata),
    );
  }

  /** Runs `task` as a call would run: in order, and under its timeout and signal. */
  #inTurn<T>(
    method: string,
    args: unknown,
    options: CallOptions,
    task: (call: PendingCall) => Promise<T>,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      const fail = (error: RpcError) => reject(this.#resolver.explainError(method, error));
      const call = new PendingCall(
        this.#unsettled,
        method,
        args,
        options,
        resolve as (value: unknown) => void,
        fail,
      );
      call.task = task;
      this.#start(call);
    });
  }

  #start(call: PendingCall): void {
    const { current, options, state } = this.#connector;
    call.timeout = call.options.timeout ?? options.timeout ?? DEFAULT_TIMEOUT_MS;
    this.#unsettled.add(call);
    if (call.settled) return;
    try {
      if (state === "closed") throw new RpcError("connection", "the client is closed");
      if (typeof call.method !== "string" || call.method.length > MAX_HEADER_SIZE / 4) {
        throw inputError("a method's name must be a short string");
      }
      if (!this.#pumping && current?.ready && !call.task) {
        const argument = this.#resolver.known(
          this.#connector.protocol as Protocol,
          call.method,
          call.args,
          call.options,
        );
        if (argument) {
          this.#send(current, call, argument);
          return;
        }
      }
      // The caller may change its argument before the call's turn comes.
      call.args = snapshot(call.args);
      this.#queue.push(call);
      this.#pumping ??= this.#pump();
    } catch (error) {
      call.reject(toRpcError(error, "input"));
    }
  }

  #send(connection: Connection, call: PendingCall, { value, type }: Argument): void {
    const { options, protocol } = this.#connector;
    const { metadata, oneway, stream } = call.options;
    if (metadata || oneway || stream) checkFeatures(protocol as Protocol, { metadata, oneway, stream });
    const request = {
      seq: 0,
      method: call.method,
      args: value,
      type,
      metadata: metadata ? { ...options.metadata, ...metadata } : options.metadata,
      oneway,
      timeout: call.timeout > 0 && !protocol?.typed ? call.deadline - performance.now() : undefined,
      stream,
    };
    connection.send(request, call);
    call.connection = connection;
    call.seq = request.seq;
    call.args = undefined;
    options.onTrace?.(`sent ${call.method}${type ? `(${formatType(type)})` : ""}`);
  }

  async #pump(): Promise<void> {
    // Lets `#pumping` be set, and the rest of this tick's calls join the queue.
    await undefined;
    for (let index = 0; index < this.#queue.length; index++) {
      const call = this.#queue[index] as PendingCall;
      this.#queue[index] = undefined;
      if (index > 1024 && index * 2 > this.#queue.length) {
        this.#queue = this.#queue.slice(index);
        index = 0;
      }
      try {
        const work = call.settled ? undefined : this.#advance(call);
        if (!work) continue;
        await new Promise((resolve, reject) => {
          call.whenAbandoned(resolve);
          work.then(resolve, reject);
        });
      } catch (thrown) {
        const error = toRpcError(thrown, "input");
        call.reject(error);
        // The calls behind it were waiting for the same connection.
        const unreachable =
          this.state === "disconnected" && !error.sent && error.code !== "input" && error.code !== "remote";
        if (unreachable) for (const waiting of this.#queue) waiting?.reject(error);
      }
    }
    this.#queue = [];
    this.#pumping = undefined;
  }

  /** Sends the call at once if it can, so that queued calls still share one write. */
  #advance(call: PendingCall): Promise<void> | undefined {
    if (call.task) return call.task(call).then((result) => call.resolve(result));
    const { current, protocol } = this.#connector;
    const argument =
      current?.ready && this.#resolver.known(protocol as Protocol, call.method, call.args, call.options);
    if (!argument) return this.#prepareAndSend(call);
    this.#send(current, call, argument);
    return undefined;
  }

  async #prepareAndSend(call: PendingCall): Promise<void> {
    const argument = await this.#resolve(call, false);
    while (!call.settled) {
      const connection = await this.#connector.connect();
      if (call.settled) return;
      if (connection.ready) return this.#send(connection, call, argument);
      if (connection.usable) await connection.changed();
    }
  }

  async #resolve(call: PendingCall, thorough: boolean): Promise<Argument> {
    const protocol = await this.#connector.loadProtocol();
    checkFeatures(protocol, call.options);
    const channel = new Prober(this.#connector, call);
    return this.#resolver.resolve(protocol, call.method, call.args, call.options, channel, thorough);
  }

  #expire(call: PendingCall): void {
    const { stage, protocol, current } = this.#connector;
    const doing = call.connection ? "waiting for the reply" : (stage ?? "preparing the call");
    const silence =
      protocol?.hints?.silence ?? (current?.understood ? undefined : "rpc detect tells what a port speaks");
    const hint = [
      call.connection && "the method may still be running",
      "--timeout waits longer",
      silence,
    ].filter(Boolean);
    call.abandon("timeout", `${call.method} timed out after ${call.timeout} ms while ${doing}`, {
      hint: hint.join("; "),
    });
  }
}

type CallParts = ConstructorParameters<typeof PendingCall> extends [unknown, ...infer Rest] ? Rest : never;

/**
 * Connects to an address, or takes over an open connection. Rejects with an `RpcError` that names the stage.
 *
 * @example await using client = await dial(":1234");
 */
export async function dial(target: string | Connectable, options?: ClientOptions): Promise<Client> {
  const client = new Client(target, options);
  await client.connect();
  return client;
}
