import { counted } from "../../lib/internal.ts";
import type { CommandLine } from "../command-line.ts";
import { parseMilliseconds } from "../input/flags.ts";
import type { Summary } from "./statistics.ts";

export interface ThresholdFlags {
  /** In milliseconds. */
  maxP99?: number;
  /** In percent. */
  maxErrors?: number;
  minRate?: number;
}

export interface Threshold {
  name: string;
  limit: number;
  actual: number;
  met: boolean;
}

/** A threshold, and a sentence that says how the run compares with it. */
export interface Finding {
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
    .flag("--max-p99 <time>", "exit 5 if the 99th percentile of latency is over this", {
      parse: parseLatency,
    })
    .flag("--max-errors <percent>", "exit 5 if a larger share of the calls fail; fewer do not fail the run", {
      parse: parsePercent,
    })
    .flag("--min-rate <number>", "exit 5 if there are fewer calls a second", { parse: parseRate });
}

export function judgeThresholds(summary: Summary, { maxP99, maxErrors, minRate }: ThresholdFlags): Finding[] {
  const { calls, failed, callsPerSecond, latencyMs } = summary;
  const findings: Finding[] = [];
  // A run with no calls has shown nothing.
  const add = (name: string, limit: number, actual: number, holds: boolean, text: string) =>
    findings.push({
      threshold: { name, limit, actual, met: calls > 0 && holds },
      text: calls > 0 ? text : `no call was made, so --${name} cannot be met`,
    });
  if (maxP99 !== undefined) {
    const text = `p99 is ${latencyMs.p99} ms, and --max-p99 is ${maxP99} ms`;
    add("max-p99", maxP99, latencyMs.p99, latencyMs.p99 <= maxP99, text);
  }
  if (maxErrors !== undefined) {
    const percent = calls === 0 ? 0 : (failed * 100) / calls;
    const text = `${failed} of ${counted(calls, "call")} failed (${Number(percent.toPrecision(3))}%), and --max-errors is ${maxErrors}%`;
    add("max-errors", maxErrors, percent, percent <= maxErrors, text);
  }
  if (minRate !== undefined) {
    const text = `the rate is ${callsPerSecond} calls a second, and --min-rate is ${minRate}`;
    add("min-rate", minRate, callsPerSecond, callsPerSecond >= minRate, text);
  }
  return findings;
}
