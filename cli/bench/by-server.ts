import { verdictOn } from "../exit-code.ts";
import { defuseLine } from "../output/style.ts";
import { Statistics, shortTime } from "./statistics.ts";

export interface ServerSummary {
  /** Null for the calls that were sent to no server. */
  address: string | null;
  calls: number;
  ok: number;
  failed: number;
  /** The failed calls that were sent and never answered, and so may have run. */
  unknown: number;
  callsPerSecond: number;
  latencyMs: Record<string, number>;
}

/** The statistics of each server of a cluster. */
export class ServerStatistics {
  readonly #servers = new Map<string | null, { statistics: Statistics; unknown: number }>();

  record(address: string | null, milliseconds: number, failure: unknown): void {
    const server = this.#servers.get(address) ?? { statistics: new Statistics(), unknown: 0 };
    this.#servers.set(address, server);
    server.statistics.record(milliseconds, failure);
    if (failure && verdictOn(failure).outcome === "unknown") server.unknown++;
  }

  summarise(milliseconds: number): ServerSummary[] {
    const summaries = [...this.#servers].map(([address, { statistics, unknown }]) => {
      const { calls, ok, failed, callsPerSecond, latencyMs } = statistics.summarise(milliseconds);
      return { address, calls, ok, failed, unknown, callsPerSecond, latencyMs };
    });
    return summaries.sort((a, b) => (a.address ?? "").localeCompare(b.address ?? ""));
  }
}

export function formatServers(servers: ServerSummary[]): string[] {
  const names = servers.map(({ address }) => defuseLine(address ?? "(not sent)"));
  const width = Math.max(...names.map((name) => name.length));
  return servers.map(({ calls, ok, failed, unknown, latencyMs }, index) => {
    const doubt = unknown > 0 ? `, of which ${unknown} may have run` : "";
    const latency = `p50 ${shortTime(latencyMs.p50)}  p99 ${shortTime(latencyMs.p99)}`;
    return `${names[index].padEnd(width)}  ${calls} calls (${ok} ok, ${failed} failed${doubt})  ${latency}`;
  });
}
