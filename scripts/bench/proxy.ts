import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { fastest, GO_CLIENTS, type GoClient, goLoad } from "./calls.ts";
import { inTurns, memory, peakBytesOf, rate, ratio, type Sample } from "./measure.ts";
import { againstGo, growth, type Row } from "./report.ts";
import type { Setting } from "./setting.ts";

/** The header, and the types of the argument and the reply. */
const OTHER_LINES = 3;

function countLines(path: string): number {
  return Number.parseInt(execFileSync("wc", ["-l", path], { encoding: "utf8" }), 10);
}

/** Runs a client through `rpc proxy WORD...`. The sample has the client's stdout, and the proxy's time and peak memory. */
export async function throughProxy(
  rpc: string[],
  words: string[],
  printed: string,
  client: (address: string) => Promise<Sample>,
): Promise<Sample> {
  rmSync(printed, { force: true });
  const proxy = Bun.spawn([...rpc, "proxy", ...words], {
    stdin: "ignore",
    stdout: Bun.file(printed),
    stderr: "pipe",
  });
  const start = performance.now();
  let [stdout, peakBytes] = ["", 0];
  // Decoding may go on after the client has ended, and the peak can be read only while the proxy lives.
  const weighing = setInterval(() => (peakBytes = peakBytesOf(proxy.pid) || peakBytes), 20);
  try {
    const said = new TextDecoder().decode((await proxy.stderr.getReader().read()).value);
    const address = /listening on (\S+)/.exec(said)?.[1];
    if (!address) throw new Error(`the proxy did not start: ${said}`);
    ({ stdout } = await client(address));
  } finally {
    proxy.kill();
    await proxy.exited;
    clearInterval(weighing);
  }
  const cpuSeconds = Number(proxy.resourceUsage()?.cpuTime.total) / 1e6;
  return { seconds: (performance.now() - start) / 1000, cpuSeconds, peakBytes, stdout };
}

/** Loads a proxy that must print and record every call. */
async function measureThroughProxy(
  { rpc, goAddress, scratch }: Setting,
  client: GoClient,
  calls: number,
): Promise<Sample> {
  const recording = join(scratch, "recording");
  const printed = join(scratch, "printed");
  const sample = await throughProxy(rpc, [goAddress, "--record", recording], printed, (address) =>
    goLoad(address, client, calls)(),
  );
  if (countLines(printed) !== calls || countLines(recording) !== calls + OTHER_LINES)
    throw new Error("the proxy did not print and record every call");
  return sample;
}

export async function proxy(setting: Setting): Promise<Row[]> {
  const { goAddress, rounds } = setting;
  const through = (client: GoClient, calls: number) => () => measureThroughProxy(setting, client, calls);
  const trials = await inTurns(
    1,
    GO_CLIENTS.map((client) => goLoad(goAddress, client, 100_000)),
  );
  const client = GO_CLIENTS[trials.indexOf(fastest(trials))];
  const [proxied, direct] = await inTurns(rounds(3), [
    through(client, 250_000),
    goLoad(goAddress, client, 250_000),
  ]);
  const [long] = await inTurns(1, [through(client, 1e6)]);
  return [
    againstGo(
      "Go's faster client through `rpc proxy --record`, 128 in flight",
      "the same client, direct",
      "calls a second",
      ratio(rate, proxied, direct),
    ),
    growth("a million calls through the proxy, against 250,000", "memory", ratio(memory, long, proxied)),
  ];
}
