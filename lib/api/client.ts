import { inputError, ofMethod, RpcError } from "../base/error.ts";
import type { Call, EndedCall, PendingCall } from "../client/call.ts";
import type { Caller } from "../client/caller.ts";
import type { CallOptions, ClientState, Suggested, TypedCallOptions } from "../client/options.ts";
import { ServerCaller } from "../client/server-caller.ts";
import { ClusterCaller } from "../cluster/cluster-caller.ts";
import type { RegisteredServer } from "../cluster/layout.ts";
import type { ClusterOptions } from "../cluster/options.ts";
import { dialerFor, notAPlugin } from "../plugin/dialer-for.ts";
import type { HostOptions } from "../plugin/options.ts";
import type { Argument } from "../schema/apply/argument.ts";
import type { Description, MethodInfo } from "../schema/method-info.ts";
import { withoutSecrets } from "../transport/address.ts";
import { isRegistryAddress } from "../transport/registry-scheme.ts";
import type { Connectable } from "../transport/stream-link.ts";

export interface ClientOptions extends ClusterOptions, HostOptions {}

const NO_OPTIONS: CallOptions = {};
/** The key of the one member of a client that is for generated modules alone. */
export const ADOPT_SCHEMA = Symbol.for("netrpc-cli.adoptSchema");
const REGISTRY_HINT = "write rpcx+redis://host:port/BASE or rpcx+etcd://host:port/BASE";

function callerFor(target: string | Connectable, options: ClientOptions): Caller {
  if (typeof target === "string" && isRegistryAddress(target)) {
    if (options.plugin) throw notAPlugin(withoutSecrets(target));
    return new ClusterCaller(target, options);
  }
  if (options.group !== undefined)
    throw inputError("a group was given, but the address is not a registry's", REGISTRY_HINT);
  return new ServerCaller(target, options, (address) => dialerFor(address, options));
}

function failAs(method: string): (thrown: unknown) => never {
  return (thrown) => {
    throw thrown instanceof RpcError ? ofMethod(thrown, method) : thrown;
  };
}

/**
 * Calls methods over one kept-alive connection, which it opens at the first call. A request is sent at
 * most once: after a lost connection its call fails, with `sent` set, and the next call connects again.
 * With a registry's address, it keeps a connection to each server that it has called.
 */
export class Client implements AsyncDisposable {
  readonly #caller: Caller;
  readonly #wire: Pick<ClientOptions, "protocol" | "codec">;
  #ownSchema: MethodInfo[] | undefined;
  /** The methods of the generated modules that are bound to it. */
  readonly #adopted = new Map<string, MethodInfo>();

  /** Fails with an input error if the address is malformed. */
  constructor(target: string | Connectable, options: ClientOptions = {}) {
    this.#caller = callerFor(target, options);
    this.#wire = { protocol: options.protocol, codec: options.codec };
    this.#ownSchema = options.schema;
  }

  /** The address in its explicit spelling, once it is known. */
  get address(): string {
    return this.#caller.address;
  }

  get protocol(): string {
    return this.#caller.protocol;
  }

  get state(): ClientState {
    return this.#caller.state;
  }

  /** How many calls have not ended. */
  get pending(): number {
    return this.#caller.pending;
  }

  /** Replaces the `schema` option for the calls that follow, as when the server has been rebuilt. */
  useSchema(schema: MethodInfo[] | undefined): void {
    this.#ownSchema = schema;
    const others = (schema ?? []).filter(({ name }) => !this.#adopted.has(name));
    this.#caller.useSchema(this.#adopted.size === 0 ? schema : [...this.#adopted.values(), ...others]);
  }

  /** Adds methods that outrank and outlast any schema, and tells what their values will travel in. */
  [ADOPT_SCHEMA](methods: MethodInfo[]): Pick<ClientOptions, "protocol" | "codec"> {
    for (const method of methods) this.#adopted.set(method.name, method);
    this.useSchema(this.#ownSchema);
    return { ...this.#wire, protocol: this.#wire.protocol ?? this.protocol };
  }

  /** Connects now rather than at the first call. */
  connect(): Promise<void> {
    return this.#caller.connect();
  }

  /**
   * Resolves to the method's reply, or rejects with an `RpcError`. With a `type` that was built with `t`, an editor
   * completes the argument's fields.
   *
   * @example await client.call("Arith.Multiply", { A: 7, B: 8 }) // 56
   */
  call<Reply = unknown, Args = unknown, Given = unknown, Lax = unknown>(
    method: string,
    args?: Given | Suggested<Args>,
    options?: TypedCallOptions<Args, Lax>,
  ): Promise<Reply>;
  call(method: string, args?: unknown, options = NO_OPTIONS): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#caller.start(method, args, options, resolve, (error) => reject(ofMethod(error, method)));
    });
  }

  /** Starts a call and returns at once. It never throws: a failure is the call's `error`. */
  go<Reply = unknown, Args = unknown, Given = unknown, Lax = unknown>(
    method: string,
    args?: Given | Suggested<Args>,
    options?: TypedCallOptions<Args, Lax>,
  ): Call<Reply>;
  go(method: string, args?: unknown, options = NO_OPTIONS): Call {
    let finish: (call: EndedCall) => void;
    // It is still unset when a call fails as it starts.
    let pending: PendingCall | undefined;
    const call: { -readonly [Key in keyof Call]: Call[Key] } = {
      method,
      args,
      reply: undefined,
      error: undefined,
      metadata: undefined,
      done: new Promise((resolve) => {
        finish = resolve;
      }),
      cancel: () => pending?.abandon("cancelled", `${method} was cancelled`),
    };
    const end = (outcome: Partial<Call>) => {
      if (pending?.sentTo) call.server = pending.sentTo;
      finish(Object.assign(call, outcome) as EndedCall);
    };
    pending = this.#caller.start(
      method,
      args,
      options,
      (reply, metadata) => end({ reply, metadata }),
      (error, metadata) => end({ error: ofMethod(error, method), metadata }),
    );
    return call;
  }

  /** Resolves once every call made so far has been written, or has failed. Await it to keep a producer in step. */
  ready(): Promise<void> {
    return this.#caller.ready();
  }

  /** What `call` would send: the value, with its Go type where the protocol has one. Runs no method. */
  dryRun<Args = unknown, Given = unknown, Lax = unknown>(
    method: string,
    args?: Given | Suggested<Args>,
    options?: TypedCallOptions<Args, Lax>,
  ): Promise<Argument>;
  dryRun(method: string, args?: unknown, options = NO_OPTIONS): Promise<Argument> {
    return this.#caller.dryRun(method, args, options).catch(failAs(method));
  }

  /** The server's methods, or undefined if it has no way to list them. */
  list(options = NO_OPTIONS): Promise<MethodInfo[] | undefined> {
    return this.#caller.list(options);
  }

  /** What the registry holds now, active or not, within the client's `group`. The address must be a registry's. */
  async servers(options = NO_OPTIONS): Promise<RegisteredServer[]> {
    if (!(this.#caller instanceof ClusterCaller))
      throw inputError(`${this.address} is not a registry's address`, REGISTRY_HINT);
    return this.#caller.servers(options);
  }

  /** All that can be known of a method without running it. `fields` are paths to ask a gob server about. */
  describe(method: string, fields: string[] = [], options = NO_OPTIONS): Promise<Description> {
    return this.#caller.describe(method, fields, options).catch(failAs(method));
  }

  /** Resolves once the server has answered something in its protocol. Runs no method. */
  ping(options = NO_OPTIONS): Promise<void> {
    return this.#caller.ping(options);
  }

  /** Stops serving a function that was sent as a callback. False if it was not being served. */
  release(callback: (...args: never[]) => unknown): boolean {
    return this.#caller.release?.(callback) ?? false;
  }

  /** Fails the calls that have not ended, and closes the connection for good. */
  close(): Promise<void> {
    return this.#caller.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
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
