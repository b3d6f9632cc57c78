import { isRegistryAddress } from "../../lib/protocol/rpcx/registry-scheme.ts";
import { formatServers, ServerStatistics } from "../bench/by-server.ts";
import { clusterLanes } from "../bench/cluster-lanes.ts";
import { type Extent, type Lane, Load, type Plan } from "../bench/load.ts";
import { formatSummary, Statistics } from "../bench/statistics.ts";
import type { CommandLine } from "../command-line.ts";
import { connectTo, withClient } from "../connect.ts";
import { EXIT, usageError } from "../exit-code.ts";
import { defineExpectFlags, type ExpectFlags, expectationFrom } from "../expectation.ts";
import { defineConnectionFlags, parseCount, parseMilliseconds } from "../input/flags.ts";
import { onInterrupt } from "../interrupt.ts";
import { note } from "../output/messages.ts";
import { showProgress } from "../output/progress.ts";
import { formatResult } from "../output/result.ts";
import { print } from "../output/streams.ts";
import { paintFor } from "../output/style.ts";
import { defineRequestFlags, type RequestFlags, readRequest } from "../request.ts";
import { partsOf, takeAddress } from "../target.ts";

interface Flags extends RequestFlags, ExpectFlags {
  calls?: number;
  concurrency?: number;
  duration?: number;
  rate?: number;
  connections?: number;
  warmup?: Extent;
  json?: boolean;
}

const UNLIMITED = Number.POSITIVE_INFINITY;
const DEFAULT_CALLS = 200;
const DEFAULT_CONCURRENCY = 50;
const EXAMPLES = `
Examples:
  rpc bench :1234 Arith.Multiply A=7 B=8 -n 100000 -c 128
  rpc bench :1234 Store.Get Key=a --duration 30s --rate 2000 --warmup 2s --json`;

function parseRate(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text))))
    throw new Error("Write a number of calls a second.");
  return Number(text);
}

function parseExtent(text: string): Extent {
  return /^\d+$/.test(text)
    ? { calls: Number(text), milliseconds: UNLIMITED }
    : { calls: UNLIMITED, milliseconds: parseMilliseconds(text) };
}

export function define(command: CommandLine): void {
  command
    .usage("[ADDRESS] METHOD [ARG...]")
    .flag("-n, --calls <count>", "how many calls (default: 200, unless --duration is given)", {
      parse: parseCount(1),
    })
    .flag("-c, --concurrency <count>", "calls in flight (default: 50)", { parse: parseCount(1) })
    .flag("--duration <time>", "start calls for this long", { parse: parseMilliseconds })
    .flag("--rate <number>", "calls a second; latency counts from when a call was due", { parse: parseRate })
    .flag("--connections <count>", "spread the calls over this many (default: 1 for each server)", {
      parse: parseCount(1),
    })
    .flag("--warmup <count|time>", "unmeasured calls before the run (default: none)", { parse: parseExtent })
    .flag("--json", "print JSON")
    .addHelpText("after", EXAMPLES);
  defineExpectFlags(command);
  defineRequestFlags(command);
  defineConnectionFlags(command);
}

async function measure(clients: Lane[], plan: Plan, label: string) {
  const statistics = new Statistics();
  const byServer = new ServerStatistics();
  const load = new Load(clients, plan, (milliseconds, failure, server) => {
    statistics.record(milliseconds, failure);
    if (server !== undefined) byServer.record(server, milliseconds, failure);
  });
  let interrupted = false;
  onInterrupt(() => {
    interrupted = true;
    load.stop();
    note(`waiting for ${load.started - statistics.calls} in flight; Ctrl-C again quits`);
  });
  const stopProgress = showProgress(() => {
    const { calls, failed } = statistics;
    const share = Math.min(1, Math.max(calls / plan.calls, load.elapsed / plan.milliseconds));
    return `${label} ${Math.floor(share * 100)}%  ${calls} calls  ${Math.round((calls / load.elapsed) * 1000)}/s  ${failed} failed`;
  });
  await load.run();
  stopProgress();
  const { span } = load;
  return {
    summary: statistics.summarise(span),
    servers: byServer.summarise(span),
    fellBehind: load.fellBehind,
    exitCode: interrupted ? EXIT.interrupted : statistics.exitCode,
  };
}

async function runPlan(clients: Lane[], plan: Plan, flags: Flags): Promise<number> {
  const warmup = flags.warmup && (await measure(clients, { ...plan, ...flags.warmup }, "warming up"));
  if (warmup?.exitCode === EXIT.interrupted) return warmup.exitCode;
  if (warmup?.summary.failed)
    note(`${warmup.summary.failed} warm-up calls failed: ${warmup.summary.errors[0].error}`);
  const { summary, servers, fellBehind, exitCode } = await measure(clients, plan, "running");
  // Set first: a closed pipe ends the command as it prints.
  const firstFailure = exitCode || (warmup?.exitCode ?? EXIT.ok);
  process.exitCode = firstFailure;
  if (flags.json) print(await formatResult(servers.length > 0 ? { ...summary, servers } : summary, {}));
  else print(`${formatSummary(summary, paintFor("stdout"), formatServers(servers))}\n`);
  if (fellBehind) note(`the rate of ${plan.rate} calls a second was not kept up; a higher -c may help`);
  return firstFailure;
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  const { connections = 1, duration, rate, concurrency = Math.max(DEFAULT_CONCURRENCY, connections) } = flags;
  if (connections > concurrency)
    throw usageError(`${connections} connections need as many calls in flight`, `add -c ${connections}`);
  if (connections > 1 && partsOf(target.address)?.plugin)
    throw usageError(
      "a plugin's object has one connection, and more would each dispense another",
      "leave out --connections; -c sets the calls in flight",
    );
  if (duration === 0) throw usageError("--duration must be more than 0");
  const request = await readRequest(words, target, flags);
  const calls = flags.calls ?? (duration ? UNLIMITED : DEFAULT_CALLS);
  const plan = {
    calls,
    milliseconds: duration ?? UNLIMITED,
    concurrency,
    rate,
    request,
    expectation: expectationFrom(flags),
  };
  return withClient({ ...target, method: request.method }, async (first, options) => {
    if (target.address !== undefined && isRegistryAddress(target.address))
      return runPlan(await clusterLanes(target.address, options, plan, flags.connections), plan, flags);
    const clients = [
      first,
      ...Array.from({ length: connections - 1 }, () => connectTo(target.address, options)),
    ];
    // Connecting and learning types are not what is measured.
    for (const client of clients) {
      await client.dryRun(request.method, request.args, request.options);
      await client.connect();
    }
    return runPlan(clients, plan, flags);
  });
}
