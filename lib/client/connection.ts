import { afterSend, amend, messageOf, protocolError, RpcError, toRpcError } from "../base/error.ts";
import { isLimit } from "../base/limits.ts";
import { reasonOf } from "../protocol/outline.ts";
import type {
  ClientCodec,
  CodecOptions,
  IncomingCall,
  Metadata,
  Probe,
  Protocol,
  Request,
  ServerCodec,
  ServerHost,
} from "../protocol/protocol.ts";
import { Wire } from "../protocol/wire.ts";
import { explainFailure } from "../transport/explain.ts";
import type { Link } from "../transport/link.ts";
import { CallbackBudget, refusingHost } from "./callbacks.ts";
import type { CallerOptions } from "./options.ts";
import { SeqTable } from "./seq-table.ts";
import { hintForAnswer } from "./wrong-address.ts";

export interface Waiter {
  readonly method?: string;
  resolve(value: unknown, metadata?: Metadata): void;
  reject(error: RpcError, metadata?: Metadata): void;
}

const HTTP_PREFIX = "HTTP/";
const TLS_ALERT = "\x15\x03";
/** How long `close` waits for a server to take the one-way calls that are still buffered. */
const CLOSE_GRACE_MS = 5000;
/** In bytes. Few servers have a limit below this. */
const LARGE_REQUEST = 64 * 1024;

function withReason(error: RpcError, protocol: Protocol, method = ""): RpcError {
  const { code, message, remoteCode } = error;
  const reason = code === "remote" ? reasonOf(protocol, { method, message, remoteCode }) : undefined;
  return reason ? amend(error, { reason }) : error;
}

/** One connection: its codec, and who waits for which sequence number. When it ends, they all fail once. */
export class Connection {
  readonly wire: Wire;
  readonly codec: ClientCodec;
  /** Whether new requests may go on it. */
  usable = true;
  /** Why it ended. */
  cause: RpcError | undefined;
  /** The first few bytes that the server sent. */
  #firstBytes = "";
  /** The server has answered a request, so it speaks the protocol. */
  hasAnswered = false;
  /** The server closed it, or died. */
  hungUp = false;
  onEnd: ((cause: RpcError) => void) | undefined;
  readonly #protocol: Protocol;
  readonly #place: string;
  readonly #pending = new SeqTable<Waiter>();
  readonly #callbacks: CallbackBudget;
  #host: ServerHost | undefined;
  #nextSeq = 1;
  #sentOneway = false;
  #onIdle: (() => void) | undefined;

  constructor(link: Link, protocol: Protocol, place: string, options: CallerOptions & CodecOptions) {
    this.#protocol = protocol;
    this.#place = place;
    this.wire = new Wire(link);
    this.#callbacks = new CallbackBudget(this.wire, options.maxMessageSize);
    this.codec = protocol.client(
      this.wire,
      {
        reply: (seq, value, metadata) => {
          this.#sawAnswer();
          this.#take(seq)?.resolve(value, metadata);
        },
        fail: (seq, error, metadata) => {
          this.#sawAnswer();
          const waiter = this.#take(seq);
          waiter?.reject(withReason(error, protocol, waiter.method), metadata);
          if (waiter && protocol.calls.hangsUpAfterError) this.retire();
        },
        push: (message) => {
          this.#callbacks.passedOtherMessage();
          // Outside the read loop, so that a listener that throws cannot pass for a broken peer.
          queueMicrotask(() => options.onPush?.(message));
        },
        note: (message) => queueMicrotask(() => options.onNote?.(message)),
        retire: () => this.retire(),
        host: (peer) => (this.#host ??= this.#hostFor(peer, options)),
      },
      options,
    );
    link.listen({
      data: (chunk) => this.#receive(chunk),
      drain: () => this.wire.drained(),
      close: (error) => this.#end(this.#explainClose(error)),
    });
  }

  get isSilent(): boolean {
    return this.#firstBytes === "";
  }

  get answeredHttp(): boolean {
    return this.#firstBytes === HTTP_PREFIX;
  }

  get answeredAnotherProtocol(): boolean {
    return this.answeredHttp || this.#firstBytes.startsWith(TLS_ALERT);
  }

  /** Whether a request can be written now. A server that hangs up after an error would lose pipelined ones. */
  get ready(): boolean {
    return (
      this.usable &&
      !this.wire.congested &&
      !(this.#protocol.calls.hangsUpAfterError && this.#pending.size > 0)
    );
  }

  /** Resolves when `ready` may have changed. */
  async changed(): Promise<void> {
    if (this.wire.congested) return this.wire.writable();
    await new Promise<void>((resolve) => {
      this.#onIdle = resolve;
    });
  }

  /** Fills in the request's sequence number and writes it. Throws, having sent nothing, if it cannot be encoded. */
  send(request: Request, waiter: Waiter): void {
    request.seq = this.#nextSeq++;
    this.codec.send(request);
    this.#pending.set(request.seq, waiter);
    if (request.oneway) this.#sentOneway = true;
  }

  /** A request of the client's own, outside the queue of calls. */
  request(request: Omit<Request, "seq">): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.cause) throw this.cause;
      this.send({ ...request, seq: 0 }, { method: request.method, resolve, reject });
    });
  }

  /** Only for prober.ts. Resolves to the server's refusal, or to undefined if it did not refuse. */
  probe(method: string, probe: Probe): Promise<string | undefined> {
    return new Promise((resolve, reject) => {
      if (this.cause) throw this.cause;
      const seq = this.#nextSeq++;
      this.codec.probe?.(seq, method, probe);
      this.#pending.set(seq, {
        resolve: () => resolve(undefined),
        reject: (error) => (error.code === "remote" ? resolve(error.message) : reject(error)),
      });
    });
  }

  abandon(seq: number): void {
    if (!this.#take(seq)) return;
    this.codec.cancel?.(seq);
    if (this.#protocol.calls.hangsUpAfterError) this.retire();
  }

  /** Takes no more requests, and closes once the pending ones are answered. */
  retire(): void {
    this.usable = false;
    this.onEnd = undefined;
    if (this.#pending.size === 0) this.wire.link.destroy();
  }

  async close(cause: RpcError): Promise<void> {
    const { link } = this.wire;
    this.#end(cause);
    this.wire.flush();
    if (!this.#sentOneway) {
      link.destroy();
      // A command that was started for the connection takes a moment to end.
      return link.closed();
    }
    const timer = setTimeout(() => link.destroy(), CLOSE_GRACE_MS);
    await link.finish();
    clearTimeout(timer);
  }

  #sawAnswer(): void {
    this.hasAnswered = true;
    this.#callbacks.passedOtherMessage();
  }

  #hostFor(peer: ServerCodec, options: CallerOptions): ServerHost {
    const host = options.serve?.respondOn(this.wire, this.#protocol, peer) ?? refusingHost(options);
    // A multiplexed protocol has flow control of its own.
    if (this.#protocol.calls.multiplexed) return host;
    return {
      maxCallsInFlight: host.maxCallsInFlight,
      heartbeat: () => host.heartbeat(),
      argumentTypeOf: (method) => host.argumentTypeOf?.(method),
      dispatch: (call) => {
        this.#callbacks.charge(call);
        // It waits as a push does, so that the two are seen in the order in which they came.
        queueMicrotask(() => this.#dispatch(call, host));
      },
    };
  }

  #dispatch(call: IncomingCall, host: ServerHost): void {
    try {
      host.dispatch(call);
    } catch (thrown) {
      this.#end(protocolError(`a request from ${this.#place} cannot be answered: ${messageOf(thrown)}`));
      this.wire.link.destroy();
    }
  }

  #take(seq: number): Waiter | undefined {
    const waiter = this.#pending.take(seq);
    if (this.#pending.size > 0) return waiter;
    this.#onIdle?.();
    if (!this.usable && !this.cause) this.wire.link.destroy();
    return waiter;
  }

  #receive(chunk: Uint8Array): void {
    if (this.cause) return;
    try {
      if (this.#firstBytes.length < HTTP_PREFIX.length) this.#checkFirstBytes(chunk);
      this.#callbacks.received(chunk.length);
      this.codec.receive(chunk);
    } catch (thrown) {
      const error = toRpcError(thrown, "protocol");
      // Whoever has answered in the protocol, or has only sent too much of it, needs no detecting.
      const mayBeAnother = !this.hasAnswered && !isLimit(error);
      const hint = error.hint ?? (mayBeAnother ? hintForAnswer(this.wire.link, "unknown") : undefined);
      this.#end(amend(error, { hint }, `bad reply from ${this.#place}: ${error.message}`));
      this.wire.link.destroy();
    }
  }

  #checkFirstBytes(chunk: Uint8Array): void {
    for (let i = 0; i < chunk.length && this.#firstBytes.length < HTTP_PREFIX.length; i++)
      this.#firstBytes += String.fromCharCode(chunk[i]);
    const { link } = this.wire;
    if (this.answeredHttp) throw protocolError("the server answered in HTTP", hintForAnswer(link, "http"));
    if (this.#firstBytes.startsWith(TLS_ALERT))
      throw protocolError("the server answered in TLS", hintForAnswer(link, "tls"));
  }

  #explainClose(error: Error | undefined): RpcError {
    const waiting = this.#pending.size > 0;
    const hint = waiting ? this.#whyUnanswered() : undefined;
    const hungUp = !error || /ECONNRESET|EPIPE/.test(`${(error as { code?: string }).code}`);
    if (!hungUp) return explainFailure(`the connection to ${this.#place} failed`, error, hint);
    this.hungUp = !this.cause;
    const message = `the server at ${this.#place} hung up${waiting ? " instead of replying" : ""}`;
    return new RpcError("connection", message, { cause: error, hint });
  }

  #whyUnanswered(): string | undefined {
    if (this.wire.largestSent > LARGE_REQUEST)
      return `a request of ${this.wire.largestSent} bytes may be over its limit; rpc serve has --max-message-size`;
    if (this.hasAnswered) return this.#protocol.hints?.hangUp;
    const guess = "it may expect TLS, a client certificate (--cert) or another protocol";
    const remedy = hintForAnswer(this.wire.link, "unknown");
    return remedy ? `${guess}; ${remedy}` : guess;
  }

  #end(cause: RpcError): void {
    if (this.cause) return;
    this.cause = cause;
    this.usable = false;
    const waiters = this.#pending.takeAll();
    for (const waiter of waiters) waiter.reject(cause);
    this.codec.close?.(afterSend(cause));
    this.wire.drained();
    this.#onIdle?.();
    this.onEnd?.(cause);
  }
}
