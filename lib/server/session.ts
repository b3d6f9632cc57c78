import { clearTimeout, setTimeout } from "node:timers";
import { inputError, RpcError } from "../base/error.ts";
import { MAX_TIMER_MS } from "../base/limits.ts";
import {
  type CodecOptions,
  DESCRIBE_METHOD,
  type IncomingCall,
  type Metadata,
  type Protocol,
  type ServerCodec,
  type ServerHost,
} from "../protocol/protocol.ts";
import { Wire } from "../protocol/wire.ts";
import type { Link } from "../transport/link.ts";
import { utf8 } from "../value/data/bytes.ts";
import { counted } from "../value/data/counted.ts";
import { checkExported, parseType } from "../value/notation/parse-type.ts";
import type { GoType } from "../value/type/types.ts";
import type { CallContext, CallScope } from "./call-context.ts";
import { CallRunner, type Measure } from "./call-runner.ts";
import type { Connection } from "./context.ts";
import type { Dispatcher } from "./dispatcher.ts";
import {
  DEFAULT_ABANDON_TIMEOUT_MS,
  DEFAULT_MAX_CALLS,
  DEFAULT_MAX_CALLS_PER_CONNECTION,
  type ServerOptions,
} from "./options.ts";
import { ReplyBudget, type ReplySizes } from "./reply-budget.ts";

/** In bytes. Past it, `push` fails rather than fill the server's memory. */
const MAX_UNREAD_PUSHES = 16 * 1024 * 1024;
/** How many calls may wait on a connection that has to be read for a client's reply. */
const MAX_BACKLOG_WHILE_CALLING = 1024;

/** What the sessions of one server share. */
export interface ServerState {
  readonly dispatcher: Dispatcher;
  readonly options: ServerOptions;
  callsInFlight: number;
  /** How many of those have outlasted `abandonTimeout`, and so take no room. */
  abandonedCalls: number;
  /** Sessions that have calls waiting for `maxCalls`. */
  readonly waitingForRoom: Set<ServerSession>;
  readonly replySizes: ReplySizes;
  lastId: number;
  /** Told whenever the last call in flight ends. */
  onIdle?: () => void;
}

/** The server's side of one connection: admits calls as far as the caps allow, and ends in good order. */
export class ServerSession implements ServerHost, CallScope {
  readonly connection: Connection;
  readonly protocol: Protocol;
  readonly maxCallsInFlight: number;
  token: string | undefined;
  abortable: Set<CallContext> | undefined = new Set();
  /** No new calls are taken; the connection closes when the last one is answered. */
  draining = false;
  readonly #shared: ServerState;
  readonly #runner: CallRunner;
  #link: Link;
  #wire: Wire | undefined;
  #codec: ServerCodec | undefined;
  #budget: ReplyBudget | undefined;
  #inFlight = 0;
  #holds = 0;
  /** The calls that have been read but not started. Reading stops while calls wait, or else the reader limits them. */
  #backlog: IncomingCall[] = [];
  #advancing = false;
  #paused = false;
  #ignoresInput = false;
  #lastActive = performance.now();
  #readingSince: number | undefined;
  #congestedSince = 0;
  #unreadPushes = 0;
  #abandonTimer: ReturnType<typeof setTimeout> | undefined;
  #isAbandoned = false;
  /** The connection is a client's own, so it is neither paused nor timed out from here. */
  #isGuest = false;

  constructor(shared: ServerState, link: Link, protocol: Protocol) {
    this.#shared = shared;
    this.#link = link;
    this.protocol = protocol;
    this.maxCallsInFlight = shared.options.maxCallsPerConnection ?? DEFAULT_MAX_CALLS_PER_CONNECTION;
    this.#runner = new CallRunner(shared.dispatcher, protocol, this, this.#measure);
    const session = this;
    this.connection = {
      id: ++shared.lastId,
      peerAddress: link.peerAddress,
      protocol: protocol.name,
      peerCertificate: link.peerCertificate,
      get callsInFlight() {
        return session.#inFlight;
      },
      state: {},
      push: (method, payload, metadata) => this.#push(method, payload, metadata),
      call: (method, args, options) => this.#callClient(method, args, options) as never,
      release: (callback) => this.#codec?.release?.(callback) ?? false,
      close: () => this.#link.destroy(),
    };
    void link.closed().then(() => this.#hangUp());
  }

  /** Speaks the protocol on `link`, which is the connection itself or a layer over it. */
  serve(link: Link, options: CodecOptions): void {
    this.#link = link;
    this.reading(false);
    const wire = new Wire(link);
    wire.onCongested = () => {
      this.#congestedSince = performance.now();
      this.#throttle();
    };
    const codec = this.protocol.server(wire, this, options);
    this.#writeTo(wire, codec);
    link.listen({
      data: (chunk) => this.#receive(codec, chunk),
      drain: () => {
        wire.drained();
        this.advance();
      },
      end: () => {
        // Replies are still owed to a client that has only finished writing.
        if (this.protocol.calls.multiplexed) return link.destroy();
        this.#stopCalling("the client hung up");
        this.clientLeft();
        this.drain();
      },
      close: (cause) => {
        codec.close?.(new RpcError("connection", "the client hung up", { cause, sent: true }));
        wire.drained();
      },
    });
  }

  /** Answers calls on a client's own connection, which the client goes on reading, and limits. */
  join(wire: Wire, codec: ServerCodec): void {
    this.#isGuest = true;
    this.#writeTo(wire, codec);
    const advanceWhenDrained = () => void wire.writable().then(() => this.advance());
    wire.onCongested = advanceWhenDrained;
    if (wire.congested) advanceWhenDrained();
  }

  #writeTo(wire: Wire, codec: ServerCodec): void {
    this.#wire = wire;
    this.#codec = codec;
    this.#budget = new ReplyBudget(wire, () => this.advance());
  }

  /** Only the handlers of a generated module are promised null for a nil pointer. */
  argumentTypeOf(method: string): GoType | undefined {
    const { methods } = this.#shared.dispatcher;
    const entry = methods.hasAdapters ? methods.exact(method) : undefined;
    return entry?.adapter && entry.args;
  }

  dispatch(call: IncomingCall): void {
    this.#readingSince = undefined;
    if (this.draining || this.#isAbandoned)
      void call.fail({ reason: "failed", message: "the server is shutting down" }, undefined);
    else if (this.#backlog.length === 0 && this.#hasRoom()) this.#start(call);
    else if (this.#backlog.length >= MAX_BACKLOG_WHILE_CALLING && this.#mustRead())
      void call.fail({ reason: "refused", message: "too many calls are waiting" }, undefined);
    else {
      this.#backlog.push(call);
      this.#throttle();
    }
    const { dispatcher } = this.#shared;
    if (dispatcher.plugins.length > 0) dispatcher.notify((plugin) => plugin.beforeRead?.(this.connection));
  }

  heartbeat(): void {
    this.#shared.dispatcher.notify((plugin) => plugin.onHeartbeat?.(this.connection));
  }

  /** Starts or stops the clock of `readTimeout`, for reading that no codec does. */
  reading(started: boolean): void {
    this.#lastActive = performance.now();
    this.#readingSince = started ? this.#lastActive : undefined;
  }

  /** Keeps a draining connection open while `work` runs; `writing` starts the clock of `writeTimeout`. */
  async hold<T>(work: Promise<T>, writing = false): Promise<T> {
    this.#holds++;
    if (writing) this.#congestedSince = performance.now();
    try {
      return await work;
    } finally {
      this.#holds--;
      this.#congestedSince = 0;
      // This is put off so that the caller can hold the connection again first.
      setImmediate(() => this.advance());
    }
  }

  drain(): void {
    this.draining = true;
    this.advance();
  }

  /** The client has gone, or has stopped writing, which looks the same. */
  clientLeft(): void {
    const abortable = this.abortable;
    this.abortable = undefined;
    for (const context of abortable ?? []) context.abort();
    if (!this.#abandonTimer) this.#awaitAbandonedCalls();
  }

  /** Starts the calls that now have room, and closes a draining connection that has none left. */
  advance(): void {
    if (this.#advancing) return;
    this.#advancing = true;
    let started = 0;
    while (started < this.#backlog.length && this.#hasRoom()) this.#start(this.#backlog[started++]);
    if (started > 0) this.#backlog.splice(0, started);
    this.#advancing = false;
    this.#throttle();
    if (!this.draining || this.#inFlight + this.#holds + this.#backlog.length > 0) return;
    this.#ignoresInput = true;
    this.#wire?.flush();
    void this.#link.finish();
  }

  /** Closes the connection if one of the timeouts has passed. */
  checkTimeouts(now: number): void {
    if (this.#isGuest) return;
    const { readTimeout, writeTimeout, idleTimeout } = this.#shared.options;
    const isWriting = this.#wire ? this.#wire.congested : this.#congestedSince > 0;
    if (this.#inFlight + this.#backlog.length > 0 || isWriting) this.#lastActive = now;
    if (this.#paused && this.#readingSince !== undefined) this.#readingSince = now;
    const passed =
      (readTimeout && now - (this.#readingSince ?? now) > readTimeout && "read") ||
      (writeTimeout && isWriting && now - this.#congestedSince > writeTimeout && "write") ||
      (idleTimeout && now - this.#lastActive > idleTimeout && "idle");
    if (!passed) return;
    const message = `connection ${this.connection.id}: ${passed} timeout`;
    this.#shared.dispatcher.report(new RpcError("timeout", message));
    this.#link.destroy();
  }

  #receive(codec: ServerCodec, chunk: Uint8Array): void {
    if (this.#ignoresInput) return;
    try {
      codec.receive(chunk);
    } catch (error) {
      this.#shared.dispatcher.report(error);
      this.#ignoresInput = true;
      if (this.protocol.calls.multiplexed) this.#link.destroy();
      else {
        this.#stopCalling("the client's messages cannot be read");
        this.drain();
      }
    }
    const { readTimeout, idleTimeout } = this.#shared.options;
    if (!readTimeout && !idleTimeout) return;
    this.#lastActive = performance.now();
    this.#readingSince = codec.midRequest ? (this.#readingSince ?? this.#lastActive) : undefined;
  }

  #hasRoom(): boolean {
    if (this.#inFlight >= this.maxCallsInFlight || this.#wire?.congested) return false;
    if (this.#budget && !this.#budget.hasRoom()) return false;
    const shared = this.#shared;
    if (shared.callsInFlight - shared.abandonedCalls < (shared.options.maxCalls ?? DEFAULT_MAX_CALLS))
      return true;
    shared.waitingForRoom.add(this);
    return false;
  }

  #start(call: IncomingCall): void {
    const shared = this.#shared;
    this.#inFlight++;
    shared.callsInFlight++;
    const entry = call.method === DESCRIBE_METHOD ? undefined : shared.dispatcher.methods.find(call.method);
    const running = this.#runner.run(call, entry);
    if (!running) {
      this.#inFlight--;
      shared.callsInFlight--;
      return;
    }
    const release = this.#budget?.reserve(call.oneway ? 0 : shared.replySizes.expectedOf(entry));
    void running.then(() => {
      release?.();
      this.#inFlight--;
      shared.callsInFlight--;
      if (this.#isAbandoned) shared.abandonedCalls--;
      this.#resumeWaitingSessions();
      this.advance();
      if (!this.abortable) this.#awaitAbandonedCalls();
      if (shared.callsInFlight === 0) shared.onIdle?.();
    });
  }

  readonly #measure: Measure = (entry, write) => {
    const wire = this.#wire;
    if (!wire || !entry) return write();
    const before = wire.total;
    const result = write();
    this.#shared.replySizes.record(entry, wire.total - before);
    return result;
  };

  #resumeWaitingSessions(): void {
    const { waitingForRoom } = this.#shared;
    if (waitingForRoom.size === 0) return;
    for (const session of [...waitingForRoom]) {
      waitingForRoom.delete(session);
      session.advance();
    }
  }

  /** Starts the clock of `abandonTimeout` anew, so that a connection whose calls keep ending is not cut off. */
  #awaitAbandonedCalls(): void {
    clearTimeout(this.#abandonTimer);
    const { idleTimeout, abandonTimeout } = this.#shared.options;
    const limit = abandonTimeout ?? Math.min(idleTimeout || MAX_TIMER_MS, DEFAULT_ABANDON_TIMEOUT_MS);
    if (!limit || this.#isAbandoned || this.#inFlight + this.#backlog.length === 0) return;
    this.#abandonTimer = setTimeout(() => this.#abandonCalls(), Math.min(limit, MAX_TIMER_MS)).unref();
  }

  /** A handler cannot be stopped, but its socket can be closed and its share of `maxCalls` freed. */
  #abandonCalls(): void {
    const calls = this.#inFlight + this.#backlog.length;
    if (calls === 0) return;
    const message = `connection ${this.connection.id}: gave up on ${counted(calls, "call")} whose client has left`;
    const hint = "--abandon-timeout (abandonTimeout) waits longer";
    this.#shared.dispatcher.report(new RpcError("timeout", message, { hint }));
    this.#isAbandoned = true;
    this.#shared.abandonedCalls += this.#inFlight;
    this.#backlog = [];
    this.#link.destroy();
    this.#resumeWaitingSessions();
  }

  #throttle(): void {
    // A multiplexed connection is never paused, since running calls may wait for its data. Its codec limits it.
    if (!this.#wire || this.#isGuest || this.protocol.calls.multiplexed) return;
    // To pause and resume for each burst of calls would cost more than the burst.
    const isBrief = !this.#paused && this.#budget?.isPacing && this.#backlog.length < this.maxCallsInFlight;
    const full = this.#wire.congested || (this.#backlog.length > 0 && !isBrief && !this.#mustRead());
    if (full === this.#paused) return;
    this.#paused = full;
    if (full) this.#link.pause();
    else this.#link.resume();
  }

  #hangUp(): void {
    // One-way calls still run, since their sender is expected to leave.
    this.#backlog = this.#backlog.filter((call) => call.oneway);
    this.clientLeft();
    this.advance();
  }

  #codecMethod<Name extends "push" | "call">(name: Name, what: string): NonNullable<ServerCodec[Name]> {
    if (this.#link.isClosed) throw new RpcError("connection", "the connection has ended");
    const ability = this.#codec?.[name];
    if (!ability) throw inputError(`this ${this.protocol.name} connection cannot ${what}`);
    return ability.bind(this.#codec) as NonNullable<ServerCodec[Name]>;
  }

  async #callClient(...[method, args, { signal, type } = {}]: Parameters<Connection["call"]>) {
    const call = this.#codecMethod("call", "call its client");
    if (type !== undefined && !this.protocol.arguments.typed)
      throw inputError(`a call of a ${this.protocol.name} client takes no type`);
    const stated = typeof type === "string" ? parseType(type) : type;
    if (stated) checkExported(stated);
    const reply = call(method, args, signal, stated);
    this.#throttle();
    return reply;
  }

  /** A handler waits for the client's reply, which may come behind more calls. */
  #mustRead(): boolean {
    return this.#codec?.awaitsReply === true;
  }

  /** Fails the calls of the client, since no reply can come. */
  #stopCalling(why: string): void {
    if (this.#codec?.call) this.#codec.close?.(new RpcError("connection", why, { sent: true }));
  }

  #push(method: string, payload: Uint8Array | string, metadata: Metadata = {}): void {
    const push = this.#codecMethod("push", "push messages");
    if (this.#wire?.congested && this.#unreadPushes > MAX_UNREAD_PUSHES) {
      throw new RpcError("connection", "the client is not reading what is pushed to it");
    }
    const message = { method, payload: typeof payload === "string" ? utf8(payload) : payload, metadata };
    const { dispatcher } = this.#shared;
    for (const plugin of dispatcher.plugins) plugin.beforePush?.(this.connection, message);
    this.#unreadPushes = this.#wire?.congested ? this.#unreadPushes + message.payload.length + 64 : 0;
    push(message);
    dispatcher.notify((plugin) => plugin.afterPush?.(this.connection, message));
  }
}
