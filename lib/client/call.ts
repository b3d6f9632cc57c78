import { decideOutcome, RpcError } from "../base/error.ts";
import type { Metadata } from "../protocol/protocol.ts";
import type { Connection, Waiter } from "./connection.ts";
import type { CallOptions } from "./options.ts";

/** A call in progress, as `Client.go` returns it. */
// biome-ignore lint/suspicious/noExplicitAny: only `any` lets a variable that holds an ended call take a new one
export interface Call<Reply = unknown, Succeeded extends boolean = any> {
  readonly method: string;
  readonly args: unknown;
  /** Set when the call succeeds. */
  readonly reply: Succeeded extends true ? Reply : Reply | undefined;
  /** Set when the call fails. */
  readonly error: Succeeded extends true ? undefined : RpcError;
  /** What the server sent beside its reply. */
  readonly metadata: Metadata | undefined;
  /** With a registry's address, the server that the call was sent to. Set when the call ends. */
  readonly server?: string;
  /** Resolves to this call when it ends, and never rejects. */
  readonly done: Promise<EndedCall<Reply>>;
  /** Stops waiting. The method may still run if the request was sent. */
  cancel(): void;
}

/** A call that has ended. Where it has no `error`, it has its `reply`. */
export type EndedCall<Reply = unknown> = Call<Reply, true> | Call<Reply, false>;

/** What a call asks of the queue that sends it, once it has failed. */
export interface Sender {
  probeMayHaveRun(call: PendingCall): boolean;
  /** `error` with a hint on why the server hung up; undefined if it did not. It never rejects. */
  explainHangUp(call: PendingCall, error: RpcError): Promise<RpcError> | undefined;
}

/** A call from when it is made until it is settled, exactly once. */
export class PendingCall implements Waiter {
  readonly method: string;
  readonly options: CallOptions;
  args: unknown;
  /** Work that runs in the call's turn in place of sending it, such as a dry run. */
  task: ((call: PendingCall) => Promise<unknown>) | undefined;
  timeout = 0;
  deadline = Number.POSITIVE_INFINITY;
  /** Set once the request is written. */
  connection: Connection | undefined;
  /** The queue that holds it. A cluster's own call has none. */
  sender: Sender | undefined;
  /** In a cluster, the server that has been given the call, and the call as that server's queue holds it. */
  forwarded: { server: string; call: PendingCall } | undefined;
  seq = -1;
  settled = false;
  /** Its neighbours in the client's list of unsettled calls. */
  previous: PendingCall | undefined;
  next: PendingCall | undefined;
  #onAbandon: ((error: RpcError) => void)[] | undefined;
  readonly #owner: { forget(call: PendingCall): void };
  readonly #resolve: (value: unknown, metadata?: Metadata) => void;
  readonly #reject: (error: RpcError, metadata?: Metadata) => void;

  constructor(
    owner: { forget(call: PendingCall): void },
    method: string,
    args: unknown,
    options: CallOptions,
    resolve: (value: unknown, metadata?: Metadata) => void,
    reject: (error: RpcError, metadata?: Metadata) => void,
  ) {
    this.#owner = owner;
    this.method = method;
    this.args = args;
    this.options = options;
    this.#resolve = resolve;
    this.#reject = reject;
  }

  get mayHaveRun(): boolean {
    if (this.forwarded) return this.forwarded.call.mayHaveRun;
    return this.connection !== undefined || this.sender?.probeMayHaveRun(this) === true;
  }

  /** In a cluster, the server that the request was written to. */
  get sentTo(): string | undefined {
    return this.mayHaveRun ? this.forwarded?.server : undefined;
  }

  resolve(value: unknown, metadata?: Metadata): void {
    if (this.#settle()) this.#resolve(value, metadata);
  }

  reject(error: RpcError, metadata?: Metadata): void {
    if (!this.#settle()) return;
    const decided = decideOutcome(error, this.mayHaveRun);
    const explained = this.sender?.explainHangUp(this, decided);
    if (explained) void explained.then(this.#reject);
    else this.#reject(decided, metadata);
  }

  /** Gives up on the call; a reply that still comes is dropped. */
  abandon(code: RpcError["code"], message: string, details: { hint?: string; cause?: unknown } = {}): void {
    if (this.settled) return;
    const error = new RpcError(code, message, details);
    this.reject(error);
    this.connection?.abandon(this.seq);
    for (const interrupt of this.#onAbandon ?? []) interrupt(error);
  }

  /** Lets work that is being done for the call stop when the call is given up. */
  whenAbandoned(interrupt: (error: RpcError) => void): void {
    this.#onAbandon = [...(this.#onAbandon ?? []), interrupt];
  }

  #settle(): boolean {
    if (this.settled) return false;
    this.settled = true;
    this.#owner.forget(this);
    return true;
  }
}

/** The options of a call, for a request made on its behalf that must end when the call does. */
export function timeLeftFor({ options, timeout, deadline }: PendingCall): CallOptions {
  return { ...options, timeout: timeout > 0 ? Math.max(1, Math.ceil(deadline - performance.now())) : 0 };
}
