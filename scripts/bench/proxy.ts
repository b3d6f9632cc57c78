import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { measure, type Sample } from "./measure.ts";

/** The header, and the types of the argument and the reply. */
const OTHER_LINES = 3;

/** Not in this process, whose memory would count towards the peak of the next one that it starts. */
function countLines(path: string): number {
  return Number.parseInt(execFileSync("wc", ["-l", path], { encoding: "utf8" }), 10);
}

/** Runs a client through a proxy that prints and records every call. The sample has the proxy's peak memory. */
export async function measureThroughProxy(
  rpc: string[],
  target: string,
  calls: number,
  scratch: string,
  clientOf: (address: string) => string[],
): Promise<Sample> {
  const recording = join(scratch, "recording");
  const printed = join(scratch, "printed");
  rmSync(printed, { force: true });
  const command = [...rpc, "proxy", target, "--record", recording];
  const proxy = Bun.spawn(command, { stdin: "ignore", stdout: Bun.file(printed), stderr: "pipe" });
  let sample: Sample;
  try {
    const said = new TextDecoder().decode((await proxy.stderr.getReader().read()).value);
    const address = /listening on (\S+)/.exec(said)?.[1];
    if (!address) throw new Error(`the proxy did not start: ${said}`);
    sample = await measure(clientOf(address));
  } finally {
    proxy.kill();
    await proxy.exited;
  }
  if (countLines(printed) !== calls || countLines(recording) !== calls + OTHER_LINES)
    throw new Error("the proxy did not print and record every call");
  return { ...sample, peakBytes: proxy.resourceUsage()?.maxRSS ?? Number.NaN };
}
