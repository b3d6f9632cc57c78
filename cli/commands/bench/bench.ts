import type { Client, ClientOptions } from "../../../lib/mod.ts";
import { isRegistryAddress } from "../../../lib/transport/registry-scheme.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { parseCount, parseMilliseconds } from "../../input/flags.ts";
import { usageError } from "../../output/exit-code.ts";
import { note, noteOnce } from "../../output/messages.ts";
import { CALL_FLAGS } from "../../script/call-flags.ts";
import { defineRequestFlags } from "../../script/request.ts";
import { connectTo, withClient } from "../../target/connect.ts";
import { defineConnectionFlags } from "../../target/connection-flags.ts";
import { addressParts, takeAddress } from "../../target/target.ts";
import { clusterLanes } from "./cluster-lanes.ts";
import { limitSimilarNotes } from "./limit-notes.ts";
import type { Extent } from "./load.ts";
import { defineWorkloadFlags, isVaried, readWorkload, type WorkloadFlags } from "./read-workload.ts";
import { type RunFlags, runPlan } from "./run-plan.ts";
import { defineThresholdFlags, parseRate } from "./thresholds.ts";

interface Flags extends WorkloadFlags, RunFlags {
  calls?: number;
  concurrency?: number;
  duration?: number;
  rate?: number;
  connections?: number;
}

const UNLIMITED = Number.POSITIVE_INFINITY;
const DEFAULT_CALLS = 200;
const DEFAULT_CONCURRENCY = 50;
const EXAMPLES = `
Examples:
  rpc bench :1234 Arith.Multiply A=7 B=8 -n 100000 -c 128
  rpc bench :1234 Store.Get Key=a --duration 30s --rate 2000 --warmup 2s --json
  rpc bench :1234 Store.Put 'Key=user-\${n}' 'Value=\${uuid}' --vary --max-p99 20ms
  rpc bench :1234 Store.Put --data users.jsonl --max-errors 1%
  rpc bench :1234 --mix '9 Store.Get Key=$row.Key' --mix '1 Store.Put $row' --data users.jsonl`;

function parseExtent(text: string): Extent {
  return /^\d+$/.test(text)
    ? { calls: Number(text), milliseconds: UNLIMITED }
    : { calls: UNLIMITED, milliseconds: parseMilliseconds(text) };
}

export function define(command: CommandLine): void {
  command
    .usage("[ADDRESS] METHOD [ARG...]")
    .flag("-n, --calls <count>", "how many calls (default: 200, unless --duration is given)", parseCount(1))
    .flag("-c, --concurrency <count>", "calls in flight (default: 50)", parseCount(1))
    .flag("--duration <time>", "start calls for this long", parseMilliseconds)
    .flag("--rate <number>", "calls a second; latency counts from when a call was due", parseRate)
    .flag(
      "--connections <count>",
      "spread the calls over this many (default: 1 for each server)",
      parseCount(1),
    )
    .flag("--warmup <count|time>", "unmeasured calls before the run (default: none)", parseExtent)
    .flag("--json", "print JSON")
    .addHelpText("after", EXAMPLES);
  defineWorkloadFlags(command);
  defineThresholdFlags(command);
  defineRequestFlags(command);
  command.flag(...CALL_FLAGS.oneway);
  defineConnectionFlags(command);
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  const { connections = 1, duration, rate, concurrency = Math.max(DEFAULT_CONCURRENCY, connections) } = flags;
  if (connections > concurrency)
    throw usageError(`${connections} connections need as many calls in flight`, `add -c ${connections}`);
  if (connections > 1 && addressParts(target.address)?.plugin)
    throw usageError(
      "a plugin's object has one connection, and more would each dispense another",
      "leave out --connections; -c sets the calls in flight",
    );
  if (duration === 0) throw usageError("--duration must be more than 0");
  if (rate !== undefined && (flags.minRate ?? 0) > rate)
    throw usageError(`--min-rate ${flags.minRate} cannot be met at --rate ${rate}`);
  const workload = await readWorkload(words, target, flags);
  const calls = flags.calls ?? (duration ? UNLIMITED : DEFAULT_CALLS);
  const plan = {
    calls,
    milliseconds: duration ?? UNLIMITED,
    concurrency,
    rate,
    workload,
  };
  const measureWith = async (first: Client, options: ClientOptions) => {
    const typed = { ...plan, schema: options.schema };
    if (target.address !== undefined && isRegistryAddress(target.address))
      return runPlan(await clusterLanes(target.address, options, plan, flags.connections), typed, flags);
    const clients = [
      first,
      ...Array.from({ length: connections - 1 }, () => connectTo(target.address, options)),
    ];
    // Connecting and learning types are not what is measured.
    for (const client of clients) {
      await (client === first ? workload.checkAll(client) : workload.prepare(client));
      await client.connect();
    }
    return runPlan(clients, typed, flags);
  };
  const method = workload.methods.length === 1 ? workload.methods[0] : undefined;
  // Every call may bring a request of the server's.
  const listener = { show: (text: string, name: string) => noteOnce(text, `request ${name}`) };
  return withClient({ ...target, method }, measureWith, {
    listener,
    ...(isVaried(flags) && { onNote: limitSimilarNotes(note) }),
  });
}
