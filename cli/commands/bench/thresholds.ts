import { counted } from "../../../lib/value/data/counted.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { parseMilliseconds } from "../../input/flags.ts";
import type { Summary } from "./statistics.ts";

export interface ThresholdFlags {
  /** In milliseconds. */
  maxP99?: number;
  /** In percent. */
  maxErrors?: number;
  minRate?: number;
}

interface Threshold {
  name: string;
  limit: number;
  actual: number;
  met: boolean;
}

/** A threshold, and a sentence that says how the run compares with it. */
export interface ThresholdResult {
  threshold: Threshold;
  text: string;
}

export function parseRate(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text))))
    throw new Error("Write a number of calls a second.");
  return Number(text);
}

/** Elsewhere a bare number is seconds, and here that would make a limit that is always met. */
function parseLatency(text: string): number {
  if (/^[\d.]+$/.test(text)) throw new Error(`Write the unit too, as in ${text}ms.`);
  return parseMilliseconds(text);
}

/** A bare number could be a count, a fraction or a percentage. */
function parsePercent(text: string): number {
  const percent = /^(?:\d*\.?\d+%|0)$/.test(text) ? Number.parseFloat(text) : Number.NaN;
  if (!(percent <= 100)) throw new Error("Write a share of the calls from 0% to 100%, such as 0.5%.");
  return percent;
}

export function defineThresholdFlags(command: CommandLine): void {
  command
    .flag("--max-p99 <time>", "exit 5 if the 99th percentile of latency is over this", parseLatency)
    .flag(
      "--max-errors <percent>",
      "exit 5 if a larger share of the calls fail; fewer do not fail the run",
      parsePercent,
    )
    .flag("--min-rate <number>", "exit 5 if there are fewer calls a second", parseRate);
}

/** What the summary does not tell of a run. */
export interface RunDetails {
  /** The calls that the server answered, and those of them that were within `--max-p99`. */
  answered: number;
  inTime: number;
  wasInterrupted: boolean;
}

/** Only an answer counts for the server: a call that timed out, was refused or never started might have taken any time. */
export function judgeThresholds(
  { calls, failed, notStarted = 0, callsPerSecond, latencyMs: { p99 } }: Summary,
  { maxP99, maxErrors, minRate }: ThresholdFlags,
  { answered, inTime, wasInterrupted }: RunDetails = {
    answered: calls,
    inTime: calls,
    wasInterrupted: false,
  },
): ThresholdResult[] {
  const due = calls + notStarted;
  const results: ThresholdResult[] = [];
  const whyUnmet = (wasInterrupted && "the run was interrupted") || (calls === 0 && "no call was made");
  const add = (name: string, limit: number, actual: number, holds: boolean, text: string) =>
    results.push({
      threshold: { name, limit, actual, met: !whyUnmet && holds },
      text: whyUnmet ? `${whyUnmet}, so --${name} cannot be met` : text,
    });
  if (maxP99 !== undefined) {
    const isUnproven = p99 <= maxP99 && (due - inTime) * 100 > due;
    const text = isUnproven
      ? `${due - inTime} of ${counted(due, "call")} had no answer in time, and --max-p99 is ${maxP99} ms`
      : `p99 is ${p99} ms, and --max-p99 is ${maxP99} ms`;
    add("max-p99", maxP99, p99, p99 <= maxP99 && !isUnproven, text);
  }
  if (maxErrors !== undefined) {
    const lost = failed + notStarted;
    const percent = due === 0 ? 0 : (lost * 100) / due;
    const fate = notStarted > 0 ? "failed or never started" : "failed";
    const text = `${lost} of ${counted(due, "call")} ${fate} (${Number(percent.toPrecision(3))}%), and --max-errors is ${maxErrors}%`;
    add("max-errors", maxErrors, percent, percent <= maxErrors, text);
  }
  if (minRate !== undefined) {
    const rate = calls === 0 ? 0 : Math.round((callsPerSecond * answered * 10) / calls) / 10;
    const text = `the rate is ${rate} ${answered < calls ? "answered " : ""}calls a second, and --min-rate is ${minRate}`;
    add("min-rate", minRate, rate, rate >= minRate, text);
  }
  return results;
}
