import { RpcError } from "../../../lib/base/error.ts";
import type { MethodInfo } from "../../../lib/mod.ts";
import {
  type Callee,
  type CallRequest,
  failedWith,
  type Outcome,
  runCall,
  withTypes,
} from "../../script/run-call.ts";
import type { CallSource, Workload } from "./workload.ts";

/** When a run stops starting calls: whichever comes first. */
export interface Extent {
  calls: number;
  milliseconds: number;
}

export interface Plan extends Extent {
  concurrency: number;
  /** Calls a second, over all connections. */
  rate: number | undefined;
  workload: Workload;
  /** The types that replies are checked by, where they are known. */
  schema?: MethodInfo[];
}

/** What a call is made on, such as a `Client`. */
export interface Lane extends Callee {
  /** In a cluster, the server that its last call was sent to, or null if it was sent to none. */
  readonly server?: string | null;
}

/** The calls that were due at a rate but never started, and how long they had waited when the run gave up. */
export interface Backlog {
  calls: number;
  longestMs: number;
  shortestMs: number;
}

type Recorder = (milliseconds: number, failure: unknown, method: string, server: Lane["server"]) => void;

const UNKEPT = { keeps: 0 };
const TOLERATED_LATENESS_MS = 20;
/** How long after the end a call that was due in time may still start, so that a short pause of ours drops none. */
const GRACE_MS = 100;

/** Starts calls as a plan says, and tells `record` how each one went. */
export class Load {
  started = 0;
  backlog: Backlog = { calls: 0, longestMs: 0, shortestMs: 0 };
  readonly #clients: Lane[];
  readonly #plan: Plan;
  readonly #record: Recorder;
  readonly #requests = new Map<CallSource, CallRequest>();
  readonly #origin = performance.now();
  #stoppedAt: number | undefined;
  #lateness = 0;

  constructor(clients: Lane[], plan: Plan, record: Recorder) {
    this.#clients = clients;
    this.#plan = plan;
    this.#record = record;
    for (const source of plan.workload.sources)
      this.#requests.set(source, withTypes({ ...source.settings, args: undefined }, plan.schema));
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
    this.#stoppedAt = this.elapsed;
  }

  /** Resolves when every call that was started has ended. */
  async run(): Promise<void> {
    const { concurrency, rate } = this.#plan;
    const lanes = Array.from(
      { length: concurrency },
      (_, lane) => this.#clients[lane % this.#clients.length],
    );
    if (rate) await this.#atRate(lanes, 1000 / rate);
    else await Promise.all(lanes.map((lane) => this.#backToBack(lane)));
  }

  #mayStart(now: number): boolean {
    const { calls, milliseconds } = this.#plan;
    return this.#stoppedAt === undefined && this.started < calls && now - this.#origin < milliseconds;
  }

  async #backToBack(lane: Lane): Promise<void> {
    for (let now = performance.now(); this.#mayStart(now); ) now = await this.#call(lane, now);
  }

  /** Latency counts from when a call was due, so time spent waiting for a free lane is not hidden. */
  async #atRate(free: Lane[], spacing: number): Promise<void> {
    const lanes = free.length;
    let wake = () => {};
    const freed = () => new Promise<void>((resolve) => (wake = resolve));
    for (;;) {
      const now = performance.now();
      const due = this.#origin + this.started * spacing;
      if (!this.#mayStart(Math.max(now - GRACE_MS, due))) break;
      // Timers are a millisecond coarse, which would show up as latency.
      if (due > now)
        await new Promise((resolve) =>
          due - now > 2 ? setTimeout(resolve, Math.min(due - now - 2, 100)) : setImmediate(resolve),
        );
      else if (free.length === 0) await freed();
      else {
        const lane = free.shift() as Lane;
        this.#lateness = now - due;
        void this.#call(lane, due).then(() => {
          free.push(lane);
          wake();
        });
      }
    }
    this.backlog = this.#backlogAt(spacing);
    while (free.length < lanes) await freed();
  }

  #backlogAt(spacing: number): Backlog {
    const { elapsed, started } = this;
    const end = Math.min(this.#plan.milliseconds, this.#stoppedAt ?? elapsed);
    // A call that is due at the very end is not part of the run, however the division rounds.
    const due = Math.min(this.#plan.calls, Math.ceil(end / spacing - 1e-6));
    return {
      calls: Math.max(0, due - started),
      longestMs: elapsed - started * spacing,
      shortestMs: elapsed - (due - 1) * spacing,
    };
  }

  #run(lane: Lane, source: CallSource, request: CallRequest): Outcome | Promise<Outcome> {
    try {
      // One object serves all of a source's calls, since a call has taken its argument before the next one starts.
      request.args = source.nextArgument();
    } catch (error) {
      return failedWith(error);
    }
    return runCall(lane, request, UNKEPT);
  }

  /** Makes one call, whose latency counts from `due`. Resolves to the time at which it ended. */
  async #call(lane: Lane, due: number): Promise<number> {
    this.started++;
    const source = this.#plan.workload.next();
    const request = this.#requests.get(source) as CallRequest;
    const { error, failure } = await this.#run(lane, source, request);
    // A call that fails without any I/O would otherwise starve timers and signals.
    if (error instanceof RpcError && !error.sent) await new Promise((resolve) => setImmediate(resolve));
    const end = performance.now();
    this.#record(end - due, failure, request.method, lane.server);
    return end;
  }
}
