import { afterSend, amend, RpcError } from "../error.ts";
import type { Argument } from "../schema/apply/argument.ts";
import { ArgumentResolver } from "../schema/apply/resolver.ts";
import type { Description, MethodInfo } from "../schema/method-info.ts";
import { DEFAULT_PROTOCOL } from "../transport/address.ts";
import type { Connectable } from "../transport/stream-link.ts";
import { type Call, PendingCall } from "./call.ts";
import { CallQueue } from "./call-queue.ts";
import type { Waiter } from "./connection.ts";
import { Connector } from "./connector.ts";
import type { CallOptions, ClientOptions, ClientState } from "./options.ts";

const NO_OPTIONS: CallOptions = {};
const AS_QUESTION = { probe: false, isQuestion: true };

/**
 * Calls methods over one kept-alive connection, which it opens at the first call. A request is sent at
 * most once: after a lost connection its call fails, with `sent` set, and the next call connects again.
 */
export class Client implements AsyncDisposable {
  readonly #connector: Connector;
  readonly #resolver: ArgumentResolver;
  readonly #queue: CallQueue;

  /** Fails with an input error if the address is malformed. */
  constructor(target: string | Connectable, options: ClientOptions = {}) {
    this.#connector = new Connector(target, options, () => this.#resolver.forget());
    this.#resolver = new ArgumentResolver(this.#connector.options);
    if (this.#resolver.hasSchema)
      this.#connector.options.replyTypeOf = (method) => this.#resolver.stated(method)?.reply;
    this.#queue = new CallQueue(this.#connector, this.#resolver);
  }

  /** The address in its explicit spelling, once it is known. */
  get address(): string {
    return this.#connector.description;
  }

  get protocol(): string {
    const { protocol = this.#connector.address?.protocol ?? DEFAULT_PROTOCOL } = this.#connector.options;
    return typeof protocol === "string" ? protocol : protocol.name;
  }

  get state(): ClientState {
    return this.#connector.state;
  }

  /** How many calls have not ended. */
  get pending(): number {
    return this.#queue.unsettled.size;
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
      this.#queue.start(
        this.#pendingCall(method, args, options, resolve as (value: unknown) => void, reject),
      );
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
    this.#queue.start(pending);
    return call;
  }

  /** Resolves once every call made so far has been written, or has failed. Await it to keep a producer in step. */
  async ready(): Promise<void> {
    await this.#queue.emptied();
    await this.#connector.current?.wire.writable();
  }

  /** What `call` would send: the value, with its Go type where the protocol has one. Runs no method. */
  dryRun(method: string, args?: unknown, options = NO_OPTIONS): Promise<Argument> {
    return this.#inTurn(method, args, options, (call) => this.#queue.resolve(call, true));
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
    for (const call of this.#queue.unsettled.list()) call.abandon(cause.code, cause.message);
    this.#queue.unsettled.stop();
    await this.#connector.close(cause);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #inquiry(options: CallOptions) {
    const { Inquiry } = await import("./inquiry.ts");
    return new Inquiry(this.#connector, this.#resolver, {
      call: (method, args) => this.call(method, args, { ...options, ...AS_QUESTION }),
      inTurn: (label, task) => this.#inTurn(label, undefined, options, task),
    });
  }

  #pendingCall(
    method: string,
    args: unknown,
    options: CallOptions,
    resolve: Waiter["resolve"],
    reject: Waiter["reject"],
  ): PendingCall {
    const resolver = this.#resolver;
    if (!resolver.hasSchema)
      return new PendingCall(this.#queue.unsettled, method, args, options, resolve, reject);
    const refine: Waiter["resolve"] = (reply, metadata) => {
      let refined: unknown;
      try {
        refined = resolver.refineReply(this.#connector.protocol, method, reply);
      } catch (thrown) {
        const error = afterSend(thrown);
        const message = `the reply of ${method} cannot be read as its schema says: ${error.message}`;
        return reject(amend(error, { hint: "without --go, a reply is shown as it came" }, message), metadata);
      }
      resolve(refined, metadata);
    };
    const explain: Waiter["reject"] = (error, metadata) =>
      reject(resolver.explainError(method, error), metadata);
    return new PendingCall(this.#queue.unsettled, method, args, options, refine, explain);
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
        this.#queue.unsettled,
        method,
        args,
        options,
        resolve as (value: unknown) => void,
        fail,
      );
      call.task = task;
      this.#queue.start(call);
    });
  }
}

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
