import { build } from "hdr-histogram-js";
import { classifyError, exitCodeOf, recordCall } from "../../output/exit-code.ts";
import { errorFields } from "../../output/messages.ts";
import { formatMilliseconds, type Paint, sanitizeLine } from "../../output/style.ts";
import type { Backlog } from "./load.ts";

const PERCENTILES = [50, 75, 90, 95, 99, 99.9];
const BUCKETS = 10;
const BAR_WIDTH = 32;
const MAX_DISTINCT_MESSAGES = 20;
/** A rate that is far out of reach leaves more calls than could be recorded one by one. */
const BACKLOG_STEPS = 10_000;

export interface Summary {
  calls: number;
  ok: number;
  failed: number;
  /** Calls that were due at a rate. They are in the latencies, with the time that they waited. */
  notStarted?: number;
  seconds: number;
  callsPerSecond: number;
  latencyMs: Record<string, number>;
  histogram: { upToMs: number; calls: number }[];
  errors: { code: string; error: string; calls: number }[];
}

const toMicroseconds = (milliseconds: number) => Math.max(1, Math.round(milliseconds * 1000));

/** Latencies and errors, in memory that does not grow with the number of calls. */
export class Statistics {
  calls = 0;
  failed = 0;
  /** That of the first failure. */
  exitCode = 0;
  /** The calls that got a reply or an error from the server. */
  answered = 0;
  /** Those of them that took no longer than `limitMs`. */
  inTime = 0;
  #notStarted = 0;
  readonly #limitMs: number;
  readonly #microseconds = build({ numberOfSignificantValueDigits: 3, highestTrackableValue: 2 ** 32 });
  readonly #errors = new Map<string, Summary["errors"][number]>();

  constructor(limitMs = Number.POSITIVE_INFINITY) {
    this.#limitMs = limitMs;
  }

  readonly record = (milliseconds: number, failure: unknown): void => {
    this.calls++;
    recordCall(failure);
    this.#microseconds.recordValue(toMicroseconds(milliseconds));
    if (!failure || classifyError(failure).outcome === undefined) {
      this.answered++;
      if (milliseconds <= this.#limitMs) this.inTime++;
    }
    if (!failure) return;
    if (this.failed++ === 0) this.exitCode = exitCodeOf(failure);
    const { code, error } = errorFields(failure) as { code: string; error: string };
    const isNew = !this.#errors.has(`${code} ${error}`);
    const message = isNew && this.#errors.size >= MAX_DISTINCT_MESSAGES ? "(other messages)" : error;
    const entry = this.#errors.get(`${code} ${message}`) ?? { code, error: message, calls: 0 };
    entry.calls++;
    this.#errors.set(`${code} ${message}`, entry);
  };

  recordBacklog({ calls, longestMs, shortestMs }: Backlog): void {
    this.#notStarted = calls;
    const step = Math.ceil(calls / BACKLOG_STEPS);
    for (let done = 0; done < calls; done += step) {
      const waited = longestMs - ((longestMs - shortestMs) * done) / Math.max(1, calls - 1);
      this.#microseconds.recordValueWithCount(toMicroseconds(waited), Math.min(step, calls - done));
    }
  }

  summarise(milliseconds: number): Summary {
    const { calls, failed } = this;
    const times = this.#microseconds;
    // A percentile is the top of its bucket, which may lie past the largest value.
    const toMs = (microseconds: number) =>
      times.totalCount === 0 ? 0 : Math.round(Math.min(microseconds, times.maxValue)) / 1000;
    const percentiles = PERCENTILES.map((percentile) => [
      `p${percentile}`,
      toMs(times.getValueAtPercentile(percentile)),
    ]);
    return {
      calls,
      ok: calls - failed,
      failed,
      ...(this.#notStarted > 0 && { notStarted: this.#notStarted }),
      seconds: Math.round(milliseconds) / 1000,
      callsPerSecond: Math.round((calls / milliseconds) * 10_000) / 10,
      latencyMs: {
        min: toMs(times.minNonZeroValue),
        mean: toMs(times.mean),
        ...Object.fromEntries(percentiles),
        max: toMs(times.maxValue),
      },
      histogram: times.totalCount === 0 ? [] : this.#histogram(),
      errors: [...this.#errors.values()].sort((a, b) => b.calls - a.calls),
    };
  }

  /** Each bucket is the same factor wider than the last, since latencies have a long tail. */
  #histogram(): Summary["histogram"] {
    const times = this.#microseconds;
    const [low, high] = [times.minNonZeroValue, times.maxValue];
    const bounds = Array.from({ length: BUCKETS }, (_, i) =>
      i === BUCKETS - 1 ? high : Math.round(low * (high / low) ** ((i + 1) / BUCKETS)),
    );
    let counted = 0;
    return [...new Set(bounds)].map((bound) => {
      const upTo = bound === high ? times.totalCount : this.#countUpTo(bound);
      const bucket = { upToMs: bound / 1000, calls: upTo - counted };
      counted = upTo;
      return bucket;
    });
  }

  #countUpTo(bound: number): number {
    const { totalCount } = this.#microseconds;
    let [low, high] = [0, totalCount];
    while (low < high) {
      const rank = Math.ceil((low + high) / 2);
      if (this.#microseconds.getValueAtPercentile(((rank - 0.5) / totalCount) * 100) <= bound) low = rank;
      else high = rank - 1;
    }
    return low;
  }
}

export const shortTime = (ms: number) => (ms < 1 ? `${Math.round(ms * 1000)} µs` : formatMilliseconds(ms));

/** `more` holds further sections by title. One with no lines is left out. */
export function formatSummary(summary: Summary, paint: Paint, more: Record<string, string[]>): string {
  const { calls, ok, failed, notStarted, seconds, callsPerSecond, latencyMs, histogram, errors } = summary;
  const tallest = Math.max(...histogram.map((bucket) => bucket.calls));
  const bar = (count: number) => paint("cyan", "■".repeat(Math.ceil((count / tallest) * BAR_WIDTH)));
  const sections = {
    Summary: [
      `calls       ${calls} (${ok} ok, ${failed} failed)`,
      ...(notStarted ? [`not started ${notStarted} (due in time, and counted in the latency)`] : []),
      `time        ${seconds} s`,
      `throughput  ${callsPerSecond} calls/s`,
    ],
    Latency: Object.entries(latencyMs).map(([name, ms]) => `${name.padEnd(6)}${shortTime(ms).padStart(10)}`),
    Histogram: histogram.map(({ upToMs, calls }) =>
      `≤${shortTime(upToMs).padStart(9)} ${String(calls).padStart(String(tallest).length + 1)} ${bar(calls)}`.trimEnd(),
    ),
    ...more,
    Errors: errors.map(
      ({ code, error, calls }) => `${calls} ${paint("red", code)}: ${sanitizeLine(error).slice(0, 200)}`,
    ),
  };
  return Object.entries(sections)
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => [paint("bold", title), ...lines].join("\n  "))
    .join("\n\n");
}
