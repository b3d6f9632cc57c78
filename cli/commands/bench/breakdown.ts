import { counted } from "../../../lib/value/data/counted.ts";
import { classifyError } from "../../output/exit-code.ts";
import { sanitizeLine } from "../../output/style.ts";
import { Statistics, shortTime } from "./statistics.ts";

export interface GroupSummary {
  /** A method, or a server's address. Null for the calls that were sent to no server. */
  name: string | null;
  calls: number;
  ok: number;
  failed: number;
  /** The failed calls that were sent and never answered, and so may have run. */
  unknown: number;
  callsPerSecond: number;
  latencyMs: Record<string, number>;
}

/** The statistics of each server of a cluster, or of each method of a mix. */
export class Breakdown {
  readonly #groups = new Map<string | null, { statistics: Statistics; unknown: number }>();

  record(name: string | null, milliseconds: number, failure: unknown): void {
    const group = this.#groups.get(name) ?? { statistics: new Statistics(), unknown: 0 };
    this.#groups.set(name, group);
    group.statistics.record(milliseconds, failure);
    if (failure && classifyError(failure).outcome === "unknown") group.unknown++;
  }

  summarise(milliseconds: number): GroupSummary[] {
    const summaries = [...this.#groups].map(([name, { statistics, unknown }]) => {
      const { calls, ok, failed, callsPerSecond, latencyMs } = statistics.summarise(milliseconds);
      return { name, calls, ok, failed, unknown, callsPerSecond, latencyMs };
    });
    return summaries.sort((a, b) => (a.name ?? "").localeCompare(b.name ?? ""));
  }
}

export function formatGroups(groups: GroupSummary[]): string[] {
  const names = groups.map(({ name }) => sanitizeLine(name ?? "(not sent)"));
  const width = Math.max(...names.map((name) => name.length));
  return groups.map(({ calls, ok, failed, unknown, latencyMs }, index) => {
    const doubt = unknown > 0 ? `, of which ${unknown} may have run` : "";
    const latency = `p50 ${shortTime(latencyMs.p50)}  p99 ${shortTime(latencyMs.p99)}`;
    return `${names[index].padEnd(width)}  ${counted(calls, "call")} (${ok} ok, ${failed} failed${doubt})  ${latency}`;
  });
}
