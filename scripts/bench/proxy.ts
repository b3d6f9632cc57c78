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

/** Runs a client through a proxy that prints and records every call. The sample has the proxy's peak memory. */
async function measureThroughProxy(
  { rpc, goAddress, scratch }: Setting,
  client: GoClient,
  calls: number,
): Promise<Sample> {
  const recording = join(scratch, "recording");
  const printed = join(scratch, "printed");
  rmSync(printed, { force: true });
  const command = [...rpc, "proxy", goAddress, "--record", recording];
  const proxy = Bun.spawn(command, { stdin: "ignore", stdout: Bun.file(printed), stderr: "pipe" });
  let sample: Sample;
  try {
    const said = new TextDecoder().decode((await proxy.stderr.getReader().read()).value);
    const address = /listening on (\S+)/.exec(said)?.[1];
    if (!address) throw new Error(`the proxy did not start: ${said}`);
    sample = { ...(await goLoad(address, client, calls)()), peakBytes: peakBytesOf(proxy.pid) };
  } finally {
    proxy.kill();
    await proxy.exited;
  }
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
