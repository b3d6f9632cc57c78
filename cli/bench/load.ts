import type { CallOptions } from "../../lib/internal.ts";
import { afterSend } from "../exit-code.ts";
import { type Expectation, judgeError, judgeReply } from "../expectation.ts";
import { isStream } from "../output/events.ts";
import type { Request } from "../request.ts";

/** When a run stops starting calls: whichever comes first. */
export interface Extent {
  calls: number;
  milliseconds: number;
}

export interface Plan extends Extent {
  concurrency: number;
  /** Calls a second, over all connections. */
  rate: number | undefined;
  request: Request;
  expectation: Expectation;
}

/** What a call is made on, such as a `Client`. */
export interface Lane {
  call(method: string, args: unknown, options?: CallOptions): Promise<unknown>;
  /** In a cluster, the server that its last call was sent to, or null if it was sent to none. */
  readonly server?: string | null;
}

type Recorder = (milliseconds: number, failure: unknown, server: Lane["server"]) => void;

const TOLERATED_LATENESS_MS = 20;

/** Starts calls as a plan says, and tells `record` how each one went. */
export class Load {
  started = 0;
  readonly #clients: Lane[];
  readonly #plan: Plan;
  readonly #record: Recorder;
  readonly #origin = performance.now();
  #stopped = false;
  #lateness = 0;

  constructor(clients: Lane[], plan: Plan, record: Recorder) {
    this.#clients = clients;
    this.#plan = plan;
    this.#record = record;
  }

  get elapsed(): number {
    return performance.now() - this.#origin;
  }

  /** The time that the calls took. At a rate, the last one's interval counts in full. */
  get span(): number {
    const { rate } = this.#plan;
    return Math.max(this.elapsed, rate ? (this.started * 1000) / rate : 0);
  }

  /** Whether the last call started much later than it was due. */
  get fellBehind(): boolean {
    return this.#lateness > Math.max(TOLERATED_LATENESS_MS, this.span / 10);
  }

  stop(): void {
    this.#stopped = true;
  }

  /** Resolves when every call that was started has ended. */
  async run(): Promise<void> {
    const { concurrency, rate } = this.#plan;
    const lanes = Array.from(
      { length: concurrency },
      (_, lane) => this.#clients[lane % this.#clients.length],
    );
    if (rate) await this.#atRate(lanes, 1000 / rate);
    else await Promise.all(lanes.map((client) => this.#backToBack(client)));
  }

  #mayStart(now: number): boolean {
    return !this.#stopped && this.started < this.#plan.calls && now - this.#origin < this.#plan.milliseconds;
  }

  async #backToBack(client: Lane): Promise<void> {
    const { method, args, options } = this.#plan.request;
    for (let now = performance.now(); this.#mayStart(now); ) {
      this.started++;
      let failure: unknown;
      try {
        const reply = await client.call(method, args, options);
        failure = isStream(reply) ? await this.#drain(reply) : judgeReply(this.#plan.expectation, reply);
      } catch (error) {
        failure = await this.#judge(error);
      }
      const end = performance.now();
      this.#record(end - now, failure, client.server);
      now = end;
    }
  }

  /** Latency counts from when a call was due, so time spent waiting for a free lane is not hidden. */
  async #atRate(free: Lane[], spacing: number): Promise<void> {
    const { method, args, options } = this.#plan.request;
    const lanes = free.length;
    let wake = () => {};
    const freed = () => new Promise<void>((resolve) => (wake = resolve));
    for (;;) {
      const now = performance.now();
      const due = this.#origin + this.started * spacing;
      if (!this.#mayStart(Math.max(now, due))) break;
      // Timers are a millisecond coarse, which would show up as latency.
      if (due > now)
        await new Promise((resolve) =>
          due - now > 2 ? setTimeout(resolve, Math.min(due - now - 2, 100)) : setImmediate(resolve),
        );
      else if (free.length === 0) await freed();
      else {
        const client = free.shift() as Lane;
        this.#lateness = now - due;
        this.started++;
        void client
          .call(method, args, options)
          .then((reply) => (isStream(reply) ? this.#drain(reply) : judgeReply(this.#plan.expectation, reply)))
          .catch((error) => this.#judge(error))
          .then((failure) => {
            this.#record(performance.now() - due, failure, client.server);
            free.push(client);
            wake();
          });
      }
    }
    while (free.length < lanes) await freed();
  }

  async #drain(stream: AsyncIterable<unknown>): Promise<unknown> {
    const { expectation } = this.#plan;
    const values: unknown[] = [];
    try {
      for await (const value of stream) if (expectation) values.push(value);
    } catch (error) {
      throw afterSend(error);
    }
    return judgeReply(expectation, values);
  }

  async #judge(error: unknown): Promise<unknown> {
    // A call that fails without any I/O would otherwise starve timers and signals.
    if (!(error as { sent?: boolean }).sent) await new Promise((resolve) => setImmediate(resolve));
    return judgeError(this.#plan.expectation, error);
  }
}
