import { RpcError } from "../base/error.ts";
import type { Identifier } from "../dialect/dialect.ts";
import { DESCRIBE_METHOD, type Probe } from "../protocol/protocol.ts";
import type { ProbeChannel } from "../schema/apply/typed-arguments.ts";
import type { Aside } from "../schema/probe/field-finder.ts";
import type { SendProbes } from "../schema/probe/sweep.ts";
import { STRING } from "../value/type/types.ts";
import type { PendingCall } from "./call.ts";
import type { Prober } from "./prober.ts";

/** How long a second connection may stay silent, since a server may serve only one at a time. */
const SILENCE_TIMEOUT_MS = 1000;
/** A distant server also gets this many times as long as it took over the last probes. */
const SILENCE_ROUND_TRIPS = 6;

/** How type discovery reaches the server on behalf of one call. `Prober` decides what is safe to send. */
export class CallChannel implements ProbeChannel, Identifier {
  peerDescribesItself = false;
  readonly #prober: Prober;
  readonly #call: PendingCall;
  #lastAskMs = 0;

  constructor(prober: Prober, call: PendingCall) {
    this.#prober = prober;
    this.#call = call;
  }

  async ask(method: string, probes: Probe[]): Promise<string[]> {
    this.#trace(
      `probing ${method || "the server"}: ${probes.length} question${probes.length > 1 ? "s" : ""}`,
    );
    const started = performance.now();
    const { refusals, isOurs } = await this.#prober.ask(this.#call, method, probes);
    this.peerDescribesItself = isOurs;
    this.#lastAskMs = performance.now() - started;
    return refusals;
  }

  /** A server keeps each probe's types until the connection closes, so a sweep does not use the client's. */
  aside(method: string): Aside {
    return (work) => this.#onSecondConnection((prober) => this.#sweep(prober, method, work));
  }

  async describe(method: string): Promise<unknown> {
    const connection = await this.#prober.connector.connect();
    return connection.request({ method: DESCRIBE_METHOD, args: method, type: STRING });
  }

  async greet(): Promise<boolean | undefined> {
    return (await this.#prober.connector.connect()).codec.greet?.();
  }

  refusalOf(method: string, args: unknown): Promise<string | undefined> {
    return this.#onSecondConnection((prober) => {
      this.#trace(`asking how ${method} decodes`);
      return prober.askOnce(this.#call, method, args);
    });
  }

  /** Undefined if the address allows no second connection. */
  async #onSecondConnection<T>(work: (prober: Prober) => Promise<T>): Promise<T | undefined> {
    const prober = this.#prober.clone();
    if (!prober || this.#call.settled) return undefined;
    this.#call.whenAbandoned((error) => void prober.connector.close(error));
    try {
      return await work(prober);
    } finally {
      await prober.connector.close(new RpcError("cancelled", "the question is over"));
    }
  }

  /** Undefined if the connection fails or stays silent, since a call can do without a sweep. */
  async #sweep<T>(prober: Prober, method: string, work: (send: SendProbes) => Promise<T>) {
    const call = this.#call;
    const { connector } = prober;
    const closeIfSilent = () => {
      const hasAnswered = prober.hasSeenRefusal(call) || connector.current?.hasAnswered;
      if (!hasAnswered) void connector.close(new RpcError("timeout", "a second connection got no answer"));
    };
    const timer = setTimeout(closeIfSilent, SILENCE_TIMEOUT_MS + this.#lastAskMs * SILENCE_ROUND_TRIPS);
    try {
      return await work(async (probes) => {
        this.#trace(`sweeping field names for ${method}: ${probes.length} probes`);
        return (await prober.ask(call, method, probes)).refusals;
      });
    } catch (error) {
      if (call.settled || !prober.giveUp(call)) throw error;
      this.#trace(`the sweep was given up: ${(error as Error).message}`);
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }

  #trace(message: string): void {
    this.#prober.connector.options.onTrace?.(message);
  }
}
