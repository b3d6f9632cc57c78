import { MAX_TIMER_MS } from "../base/limits.ts";
import type { IncomingCall, Metadata, Stream } from "../protocol/protocol.ts";
import type { Connection, Context } from "./context.ts";

export type CallDetails = Omit<IncomingCall, "reply" | "fail">;

/** What the calls of one connection share. */
export interface CallScope {
  readonly connection: Connection | undefined;
  /** The `Authorization` header that opened the connection. */
  readonly token: string | undefined;
  /** The calls to abort if the client leaves. It is undefined once the client has left. */
  readonly abortable: Set<CallContext> | undefined;
}

/** Most handlers look at nothing here, so each part is made when it is first asked for. */
export class CallContext implements Context {
  readonly method: string;
  readonly #call: CallDetails;
  readonly #scope: CallScope;
  #metadata: Metadata | undefined;
  #replyMetadata: Metadata | undefined;
  #controller: AbortController | undefined;
  #deadline: number | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(call: CallDetails, scope: CallScope) {
    this.method = call.method;
    this.#call = call;
    this.#scope = scope;
    if (call.timeout !== undefined) this.#deadline = performance.now() + call.timeout;
  }

  get connection(): Connection | undefined {
    return this.#scope.connection;
  }

  get peerAddress(): string {
    return this.connection?.peerAddress ?? "";
  }

  get metadata(): Metadata {
    this.#metadata ??= this.#call.metadata ?? {};
    return this.#metadata;
  }

  get replyMetadata(): Metadata {
    this.#replyMetadata ??= {};
    return this.#replyMetadata;
  }

  get token(): string | undefined {
    return this.#call.token ?? this.#scope.token;
  }

  get stream(): Stream | undefined {
    return this.#call.stream;
  }

  get signal(): AbortSignal {
    if (this.#controller) return this.#controller.signal;
    const controller = new AbortController();
    this.#controller = controller;
    if (!this.#call.oneway && !this.#scope.abortable?.add(this)) this.abort();
    this.#call.onCancel?.(() =>
      controller.abort(new DOMException("the client cancelled the call", "AbortError")),
    );
    if (this.#deadline !== undefined) {
      const expire = () => controller.abort(new DOMException("the client's deadline passed", "TimeoutError"));
      const left = this.#deadline - performance.now();
      if (left > 0) this.#timer = setTimeout(expire, Math.min(left, MAX_TIMER_MS));
      else expire();
    }
    return controller.signal;
  }

  abort(): void {
    this.#controller?.abort(new DOMException("the connection has ended", "AbortError"));
  }

  /** Stops the deadline's timer and the watch for a hang-up. Returns the reply's metadata, if any was set. */
  finish(): Metadata | undefined {
    if (this.#controller) {
      clearTimeout(this.#timer);
      this.#scope.abortable?.delete(this);
    }
    return this.#replyMetadata;
  }
}
