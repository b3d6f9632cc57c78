// Runs the warm-up and the measured calls, prints the report, and settles the exit code.
import { counted } from "../../../lib/value/data/counted.ts";
import { onInterrupt } from "../../app/interrupt.ts";
import { EXIT, ExpectationError } from "../../output/exit-code.ts";
import { note, reportError } from "../../output/messages.ts";
import { showProgress } from "../../output/progress.ts";
import { formatResult } from "../../output/result.ts";
import { print } from "../../output/streams.ts";
import { paintFor } from "../../output/style.ts";
import { Breakdown, formatGroups, type GroupSummary } from "./breakdown.ts";
import { type Extent, type Lane, Load, type Plan } from "./load.ts";
import { formatSummary, Statistics, type Summary } from "./statistics.ts";
import { judgeThresholds, type RunDetails, type ThresholdFlags, type ThresholdResult } from "./thresholds.ts";

export interface RunFlags extends ThresholdFlags {
  warmup?: Extent;
  json?: boolean;
}

interface Measurement extends RunDetails {
  summary: Summary;
  methods: GroupSummary[];
  servers: GroupSummary[];
  fellBehind: boolean;
  /** That of an interrupt, or else of the first failure. */
  exitCode: number;
}

async function measure(lanes: Lane[], plan: Plan, label: string, maxP99?: number): Promise<Measurement> {
  const statistics = new Statistics(maxP99);
  const [byMethod, byServer] = [new Breakdown(), new Breakdown()];
  const isMix = plan.workload.sources.length > 1;
  const load = new Load(lanes, plan, (milliseconds, failure, method, server) => {
    statistics.record(milliseconds, failure);
    if (isMix) byMethod.record(method, milliseconds, failure);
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
    return `${label} ${Math.floor(share * 100)}%  ${counted(calls, "call")}  ${Math.round((calls / load.elapsed) * 1000)}/s  ${failed} failed`;
  });
  await load.run();
  stopProgress();
  statistics.recordBacklog(load.backlog);
  const { span } = load;
  return {
    summary: statistics.summarise(span),
    methods: byMethod.summarise(span),
    servers: byServer.summarise(span),
    fellBehind: load.fellBehind || load.backlog.calls > 0,
    answered: statistics.answered,
    inTime: statistics.inTime,
    wasInterrupted: interrupted,
    exitCode: interrupted ? EXIT.interrupted : statistics.exitCode,
  };
}

function asJson({ summary, methods, servers }: Measurement, results: ThresholdResult[]): object {
  const lists = {
    methods: methods.map(({ name, ...figures }) => ({ method: name, ...figures })),
    servers: servers.map(({ name, ...figures }) => ({ address: name, ...figures })),
    thresholds: results.map(({ threshold }) => threshold),
  };
  return { ...summary, ...Object.fromEntries(Object.entries(lists).filter(([, list]) => list.length > 0)) };
}

function asText({ summary, methods, servers }: Measurement, results: ThresholdResult[]): string {
  const paint = paintFor("stdout");
  return formatSummary(summary, paint, {
    Methods: formatGroups(methods),
    Servers: formatGroups(servers),
    Thresholds: results.map(
      ({ threshold, text }) => `${threshold.met ? "met   " : paint("red", "missed")}  ${text}`,
    ),
  });
}

export async function runPlan(lanes: Lane[], plan: Plan, flags: RunFlags): Promise<number> {
  const warmup = flags.warmup && (await measure(lanes, { ...plan, ...flags.warmup }, "warming up"));
  if (warmup?.exitCode === EXIT.interrupted) return warmup.exitCode;
  if (warmup?.summary.failed)
    note(`${counted(warmup.summary.failed, "warm-up call")} failed: ${warmup.summary.errors[0].error}`);
  const measured = await measure(lanes, plan, "running", flags.maxP99);
  const results = judgeThresholds(measured.summary, flags, measured);
  const missed = results.filter(({ threshold }) => !threshold.met);

  const settleExitCode = () => {
    if (measured.exitCode === EXIT.interrupted) return EXIT.interrupted;
    if (missed.length > 0) return EXIT.expectation;
    if (flags.maxErrors !== undefined) return EXIT.ok;
    return measured.exitCode || (warmup?.exitCode ?? EXIT.ok);
  };
  const exitCode = settleExitCode();
  // Set first: a closed pipe ends the command as it prints.
  process.exitCode = exitCode;
  print(flags.json ? await formatResult(asJson(measured, results), {}) : `${asText(measured, results)}\n`);
  if (measured.fellBehind)
    note(`the rate of ${plan.rate} calls a second was not kept up; a higher -c may help`);
  for (const source of plan.workload.sources) if (source.unused) note(source.unused);
  if (exitCode === EXIT.expectation)
    for (const { text } of missed) reportError(new ExpectationError(`a threshold was missed: ${text}`));
  return exitCode;
}
