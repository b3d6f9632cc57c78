import { afterSend, amend, RpcError } from "../base/error.ts";
import type { Argument } from "../schema/apply/argument.ts";
import { ArgumentResolver } from "../schema/apply/resolver.ts";
import type { Description, MethodInfo } from "../schema/method-info.ts";
import { DEFAULT_PROTOCOL } from "../transport/address.ts";
import type { Connectable } from "../transport/stream-link.ts";
import { PendingCall } from "./call.ts";
import { CallQueue } from "./call-queue.ts";
import type { Caller } from "./caller.ts";
import type { Waiter } from "./connection.ts";
import { Connector } from "./connector.ts";
import type { DialerFor } from "./dialer.ts";
import type { CallerOptions, CallOptions, ClientState } from "./options.ts";
import { Prober } from "./prober.ts";

const AS_QUESTION = { probe: false, isQuestion: true };

/** Calls one server, over one connection at a time. */
export class ServerCaller implements Caller {
  readonly #connector: Connector;
  readonly #prober: Prober;
  readonly #resolver: ArgumentResolver;
  readonly #queue: CallQueue;

  constructor(target: string | Connectable, options: CallerOptions, dialerFor?: DialerFor) {
    this.#connector = new Connector(target, options, {
      dialerFor,
      onLoss: () => this.#resolver.forget(),
      askRawOrHttp: (connection, sendAlong) => this.#prober.askRawOrHttp(connection, sendAlong),
    });
    this.#prober = new Prober(this.#connector);
    this.#resolver = new ArgumentResolver(this.#connector.options);
    this.#connector.options.replyTypeOf = (method) => this.#resolver.stated(method)?.reply;
    this.#queue = new CallQueue(this.#connector, this.#prober, this.#resolver);
  }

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

  get pending(): number {
    return this.#queue.unsettled.size;
  }

  useSchema(schema: MethodInfo[] | undefined): void {
    this.#connector.options.schema = schema;
    this.#resolver.useSchema(schema);
  }

  async connect(): Promise<void> {
    await this.#connector.connect();
  }

  start(
    method: string,
    args: unknown,
    options: CallOptions,
    resolve: Waiter["resolve"],
    reject: Waiter["reject"],
  ): PendingCall {
    const typed = this.#resolver.hasSchema ? this.#withSchema(method, resolve, reject) : { resolve, reject };
    const call = new PendingCall(this.#queue.unsettled, method, args, options, typed.resolve, typed.reject);
    this.#queue.start(call);
    return call;
  }

  async ready(): Promise<void> {
    await this.#queue.emptied();
    await this.#connector.current?.wire.writable();
  }

  dryRun(method: string, args: unknown, options: CallOptions): Promise<Argument> {
    return this.#inTurn(method, args, options, (call) => this.#queue.resolve(call, true));
  }

  async list(options: CallOptions): Promise<MethodInfo[] | undefined> {
    return (await this.#introspection(options)).list();
  }

  async describe(method: string, fields: string[], options: CallOptions): Promise<Description> {
    return (await this.#introspection(options)).describe(method, fields);
  }

  async ping(options: CallOptions): Promise<void> {
    if (this.#connector.hasDialer)
      return this.#inTurn("the greeting", undefined, options, async () =>
        (await this.#connector.dialer())?.ping(),
      );
    await (await this.#introspection(options)).ping();
  }

  release(callback: (...args: never[]) => unknown): boolean {
    return this.#connector.current?.codec.release?.(callback) ?? false;
  }

  async close(): Promise<void> {
    const cause = new RpcError("connection", "the client is closed");
    for (const call of this.#queue.unsettled.list()) call.abandon(cause.code, cause.message);
    this.#queue.unsettled.stop();
    await this.#connector.close(cause);
  }

  async #introspection(options: CallOptions) {
    const { Introspection } = await import("./introspection.ts");
    return new Introspection(this.#prober, this.#resolver, {
      call: (method, args) =>
        new Promise((resolve, reject) =>
          this.start(method, args, { ...options, ...AS_QUESTION }, resolve, reject),
        ),
      inTurn: (label, task) => this.#inTurn(label, undefined, options, task),
    });
  }

  /** Reads a reply by its declared type, and explains an error by it. */
  #withSchema(method: string, resolve: Waiter["resolve"], reject: Waiter["reject"]) {
    const resolver = this.#resolver;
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
    return { resolve: refine, reject: explain };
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
      const succeed = resolve as Waiter["resolve"];
      const call = new PendingCall(this.#queue.unsettled, method, args, options, succeed, fail);
      call.task = task;
      this.#queue.start(call);
    });
  }
}
