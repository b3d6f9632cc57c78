import { inputError, RpcError, toRpcError } from "../base/error.ts";
import { MAX_HEADER_SIZE } from "../base/limits.ts";
import type { Protocol } from "../protocol/protocol.ts";
import { ONLY_PRINTED, type OnlyPrintedOption, type PrintRequest } from "../protocol/undecoded-reply.ts";
import type { Argument } from "../schema/apply/argument.ts";
import type { ArgumentResolver } from "../schema/apply/resolver.ts";
import { detectHint } from "../transport/address-hints.ts";
import { checkDepth } from "../value/data/depth.ts";
import { snapshot } from "../value/data/shapes.ts";
import { formatType } from "../value/notation/format-type.ts";
import type { PendingCall, Sender } from "./call.ts";
import { CallChannel } from "./call-channel.ts";
import type { Connection } from "./connection.ts";
import type { Connector } from "./connector.ts";
import { checkFeatures } from "./features.ts";
import { DEFAULT_TIMEOUT_MS } from "./options.ts";
import type { Prober } from "./prober.ts";
import { Unsettled } from "./unsettled.ts";

/** A queue that never empties drops its used slots once it has this many, and they are half of it. */
const COMPACT_AFTER = 1024;

/** Sends each call once, in order: at once if it can, else after waiting for a connection, a type or room to write. */
export class CallQueue implements Sender {
  readonly unsettled = new Unsettled((call) => this.#expire(call));
  readonly #connector: Connector;
  readonly #prober: Prober;
  readonly #resolver: ArgumentResolver;
  #queue: (PendingCall | undefined)[] = [];
  #draining: Promise<void> | undefined;

  constructor(connector: Connector, prober: Prober, resolver: ArgumentResolver) {
    this.#connector = connector;
    this.#prober = prober;
    this.#resolver = resolver;
  }

  async emptied(): Promise<void> {
    await this.#draining;
  }

  start(call: PendingCall): void {
    const { current, options, state } = this.#connector;
    call.timeout = call.options.timeout ?? options.timeout ?? DEFAULT_TIMEOUT_MS;
    call.sender = this;
    this.unsettled.add(call);
    if (call.settled) return;
    try {
      if (state === "closed") throw new RpcError("connection", "the client is closed");
      if (typeof call.method !== "string" || call.method.length > MAX_HEADER_SIZE / 4) {
        throw inputError("a method's name must be a short string");
      }
      checkDepth(call.args, options.maxDepth);
      if (!this.#draining && current?.ready && !call.task) {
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
      this.#draining ??= this.#drain();
    } catch (error) {
      call.reject(toRpcError(error, "input"));
    }
  }

  #send(connection: Connection, call: PendingCall, { value, type }: Argument): void {
    const { options, protocol } = this.#connector;
    const { metadata, oneway, stream } = call.options;
    if (metadata || oneway || stream) checkFeatures(protocol as Protocol, { metadata, oneway, stream });
    const request: PrintRequest = {
      seq: 0,
      method: call.method,
      args: value,
      type,
      metadata: metadata ? { ...options.metadata, ...metadata } : options.metadata,
      oneway,
      raw: call.options.raw,
      timeout: call.timeout > 0 && !protocol?.arguments.typed ? call.deadline - performance.now() : undefined,
      stream,
      isOnlyPrinted: (call.options as OnlyPrintedOption)[ONLY_PRINTED],
    };
    connection.send(request, call);
    call.connection = connection;
    call.seq = request.seq;
    call.args = undefined;
    options.onTrace?.(`sent ${call.method}${type ? `(${formatType(type)})` : ""}`);
  }

  async #drain(): Promise<void> {
    // Lets `#draining` be set, and the rest of this tick's calls join the queue.
    await undefined;
    for (let index = 0; index < this.#queue.length; index++) {
      const call = this.#queue[index] as PendingCall;
      this.#queue[index] = undefined;
      if (index > COMPACT_AFTER && index * 2 > this.#queue.length) {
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
          this.#connector.state === "disconnected" && error.code !== "input" && error.code !== "remote";
        if (unreachable) for (const waiting of this.#queue) waiting?.reject(error);
      }
    }
    this.#queue = [];
    this.#draining = undefined;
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
    const argument = await this.resolve(call, false);
    while (!call.settled) {
      const connection = await this.#connector.connect();
      if (call.settled) return;
      if (connection.ready) return this.#send(connection, call, argument);
      if (connection.usable) await connection.changed();
    }
  }

  async resolve(call: PendingCall, thorough: boolean): Promise<Argument> {
    const protocol = await this.#connector.loadProtocol();
    checkFeatures(protocol, call.options);
    const channel = new CallChannel(this.#prober, call);
    return this.#resolver.resolve(protocol, call.method, call.args, call.options, channel, thorough);
  }

  probeMayHaveRun(call: PendingCall): boolean {
    return this.#prober.mayHaveRun(call);
  }

  explainHangUp(call: PendingCall, error: RpcError): Promise<RpcError> | undefined {
    const connection = call.connection ?? this.#prober.connectionOf(call);
    if (error.code !== "connection" || !connection?.hungUp) return undefined;
    if (!this.#connector.protocol?.hints?.hangUp) return Promise.resolve(error);
    const hasSchema = this.#resolver.stated(call.method) !== undefined;
    const request = { connection, isProbe: !call.connection, hasSchema };
    return import("./hang-up.ts")
      .then(({ explainHangUp }) => explainHangUp(error, this.#connector, request))
      .catch(() => error);
  }

  #expire(call: PendingCall): void {
    const { address, stage, protocol, current } = this.#connector;
    const doing = call.connection ? "waiting for the reply" : (stage ?? "preparing the call");
    // Whoever has written a scheme more likely has a slow method than the wrong protocol.
    const isInDoubt = !current?.hasAnswered && address?.http === "auto";
    const silence = protocol?.hints?.silence ?? (isInDoubt ? detectHint(address) : undefined);
    const hint = [
      call.connection && "the method may still be running",
      this.probeMayHaveRun(call) &&
        "only a probe was sent, which runs nothing unless the server ignores decoding errors",
      "--timeout waits longer",
      silence,
    ].filter(Boolean);
    call.abandon("timeout", `${call.method} timed out after ${call.timeout} ms while ${doing}`, {
      hint: hint.join("; "),
    });
  }
}
