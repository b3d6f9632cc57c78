// Many small calls: our client against Go's, and our server against Go's.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  cpuTime,
  inTurns,
  median,
  memory,
  type Run,
  rate,
  ratio,
  type Sample,
  startServer,
  weigh,
} from "./measure.ts";
import { againstGo, growth, type Row } from "./report.ts";
import { baseline, MULTIPLY, type Setting } from "./setting.ts";

const IN_FLIGHT = 128;

/** A goroutine for each call in flight, or one goroutine that keeps them all going with `client.Go`. */
export const GO_CLIENTS = ["goroutines", "window"] as const;
export type GoClient = (typeof GO_CLIENTS)[number];

export function goLoad(address: string, client: GoClient, calls: number, inFlight = IN_FLIGHT): Run {
  return () => weigh(baseline(address, client, calls, inFlight));
}

function ourLoad({ rpc, goAddress }: Setting, calls: number, inFlight = IN_FLIGHT): Run {
  return () =>
    weigh([...rpc, "bench", goAddress, ...MULTIPLY, "-n", `${calls}`, "-c", `${inFlight}`, "--json"]);
}

/** The samples of the client that made the most calls a second. */
export function fastest(clients: Sample[][]): Sample[] {
  return clients.toSorted((a, b) => median(b.map(rate)) - median(a.map(rate)))[0];
}

/** Our samples, and those of each Go client. */
function race(setting: Setting, calls: number, rounds: number): Promise<Sample[][]> {
  const goRuns = GO_CLIENTS.map((client) => goLoad(setting.goAddress, client, calls));
  return inTurns(setting.rounds(rounds), [ourLoad(setting, calls), ...goRuns]);
}

function rateAndCpu(calls: number, baselineName: string, ours: Sample[], go: Sample[]): Row[] {
  const work = `${calls.toLocaleString("en")} calls, ${IN_FLIGHT} in flight`;
  return [
    againstGo(work, baselineName, "calls a second", ratio(rate, ours, go)),
    againstGo(work, baselineName, "CPU", ratio(cpuTime, ours, go)),
  ];
}

export async function pipelined(setting: Setting): Promise<Row[]> {
  const [ours, goroutines, window] = await race(setting, 100_000, 7);
  return [
    ...rateAndCpu(100_000, "Go's faster client", ours, fastest([goroutines, window])),
    ...rateAndCpu(100_000, "Go, a goroutine a call", ours, goroutines),
    ...rateAndCpu(100_000, "Go, `client.Go` from one goroutine", ours, window),
  ];
}

export async function sustained(setting: Setting): Promise<Row[]> {
  const [ours, ...go] = await race(setting, 300_000, 3);
  return rateAndCpu(300_000, "Go's faster client", ours, fastest(go));
}

export async function serial(setting: Setting): Promise<Row[]> {
  const runs = [ourLoad(setting, 30_000, 1), goLoad(setting.goAddress, "goroutines", 30_000, 1)];
  const [ours, go] = await inTurns(setting.rounds(5), runs);
  return [againstGo("30,000 calls, one at a time", "Go's client", "time", ratio(rate, go, ours))];
}

export async function server({ rpc, goAddress, rounds }: Setting): Promise<Row[]> {
  using served = await startServer([...rpc, "serve", "--quiet", "--listen", ":0"]);
  const runs = [served.address, goAddress].map((address) => goLoad(address, "goroutines", 200_000));
  const [ours, go] = await inTurns(rounds(3), runs);
  return [
    againstGo("our server, called by 128 goroutines", "Go's server", "calls a second", ratio(rate, ours, go)),
  ];
}

export async function endurance(setting: Setting): Promise<Row[]> {
  const { rpc, goAddress, scratch } = setting;
  const batch = (lines: number): Run => {
    const file = join(scratch, `batch-${lines}`);
    writeFileSync(file, `{"method":"${MULTIPLY[0]}","args":${MULTIPLY[1]}}\n`.repeat(lines));
    return () => weigh([...rpc, "batch", goAddress, file, "-c", `${IN_FLIGHT}`], join(scratch, "ours"));
  };
  const [manyCalls, fewCalls] = await inTurns(1, [ourLoad(setting, 1e6), ourLoad(setting, 250_000)]);
  const [manyLines, fewLines] = await inTurns(1, [batch(1e6), batch(250_000)]);
  return [
    growth(
      "a million calls on one connection, against 250,000",
      "memory",
      ratio(memory, manyCalls, fewCalls),
    ),
    growth("a million lines of `rpc batch`, against 250,000", "memory", ratio(memory, manyLines, fewLines)),
  ];
}
