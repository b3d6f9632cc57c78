import { fstatSync, statSync } from "node:fs";
import { messageOf } from "../../../lib/base/error.ts";
import { readLines } from "../../../lib/codec/text.ts";
import type { Client, ClientOptions } from "../../../lib/mod.ts";
import { checkNotHeadless, startsRecording } from "../../../lib/recording/format.ts";
import { counted, listFirst } from "../../../lib/value/data/counted.ts";
import { PathSet } from "../../../lib/value/path/path-set.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { catchEndSignals, onInterrupt, onSignal } from "../../app/interrupt.ts";
import { readChunks } from "../../input/files.ts";
import { collect, parseCount } from "../../input/flags.ts";
import { noteKeyGuess } from "../../input/path.ts";
import { expectAtMost } from "../../input/stray-words.ts";
import { EXIT, exitCodeOf, usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { clearProgress, showProgress } from "../../output/progress.ts";
import { isTerminal, print, stdout, stdoutDrained, waitForRoom } from "../../output/streams.ts";
import { type Expectation, withReplyType } from "../../script/expectation.ts";
import { defineVariableFlags, givenVariables, type VariableFlags } from "../../script/given-variables.ts";
import { withClient } from "../../target/connect.ts";
import {
  type ConnectionFlags,
  defineConnectionFlags,
  defineTypeFlags,
} from "../../target/connection-flags.ts";
import { syntaxFor } from "../../target/settings.ts";
import { type RpcTarget, takeAddress } from "../../target/target.ts";
import { JunitReport } from "./junit.ts";
import type { Replay } from "./replay.ts";
import { BatchRunner } from "./runner.ts";

interface Flags extends ConnectionFlags, VariableFlags {
  concurrency?: number;
  failFast?: boolean;
  junit?: string;
  ignore?: string[];
}

const USAGE = "[ADDRESS] [FILE|-]";
const ENDED_EARLY = "the run ended early";
const MAX_LINES_NAMED = 10;
const EXAMPLES = `
Each line is a call, in either form. One goes on while a bracket is open, and a JSON array of calls works too.
  Arith.Multiply A=7 B=8 --expect 56
  {"method": "Arith.Divide", "args": {"A": 17, "B": 5}, "expect": {"Quo": 3}}

FILE may also be a recording from rpc proxy: its calls are made again, and each reply must be the recorded one.

Examples:
  rpc batch :1234 calls.jsonl --ignore CreatedAt --ignore 'Items[].ID'
  rpc batch :1234 checks.rpc --var user=ada --junit report.xml
  generate-calls | rpc batch :1234 - -c 64

The exit code is that of the first line that failed.`;

export function define(command: CommandLine): void {
  command
    .usage(USAGE)
    .flag("-c, --concurrency <count>", "calls in flight (default: 1)", parseCount(1))
    .flag("--fail-fast", "start no more calls after a failure")
    .flag("--junit <file>", "also write a JUnit XML report")
    .flag("--ignore <path>", "leave this part of each reply out of the check; repeatable", collect)
    .addHelpText("after", EXAMPLES);
  defineVariableFlags(command);
  defineTypeFlags(command);
  defineConnectionFlags(command);
}

/** A run that ends in any other way than by reaching its last line says so in its report. */
function openReport(path: string, source: string): JunitReport {
  const report = new JunitReport(path, source);
  catchEndSignals();
  process.on("exit", (code) => {
    if (report.isClosed) return;
    // A closed pipe is no failure in itself, but the exit code must not contradict the report.
    if (!code) process.exitCode = EXIT.connection;
    try {
      report.close(ENDED_EARLY);
    } catch (error) {
      note(messageOf(error));
    }
  });
  return report;
}

function ignoring(ignored: PathSet, expectation: Expectation): Expectation {
  if (ignored.isEmpty || !expectation || "error" in expectation) return expectation;
  return expectation.ignoring?.(ignored) ?? expectation;
}

async function runBatch(
  client: Client,
  options: ClientOptions,
  target: RpcTarget,
  path: string,
  flags: Flags,
): Promise<number> {
  const ignored = new PathSet(flags.ignore, { onGuess: noteKeyGuess });
  const variables = givenVariables(flags);
  let replay: Replay | undefined;
  const openReplay = async (firstLine: string) => {
    const { Replay } = await import("./replay.ts");
    replay = new Replay(firstLine, source, { address: target.address, options, ignored });
    return replay;
  };
  const source = path === "-" ? "stdin" : path;
  const junit = flags.junit === undefined ? undefined : openReport(flags.junit, source);
  const tally = { calls: 0, failed: 0, unknown: 0, unknownLines: [] as number[], exitCode: EXIT.ok };
  // The reader of a pipe may print to the terminal that shows the progress line.
  const sharesScreen = !fstatSync(1).isFile();
  const stopProgress = showProgress(() =>
    isTerminal("stdout") && stdout.unwritten > 0
      ? undefined
      : `${tally.calls} done, ${tally.failed} failed, ${replay?.pending ?? client.pending} in flight`,
  );
  const runner = new BatchRunner(client, {
    concurrency: flags.concurrency ?? 1,
    failFast: flags.failFast === true,
    syntax: syntaxFor(target),
    variables,
    replayOf(firstLine) {
      if (startsRecording(firstLine)) return openReplay(firstLine);
      checkNotHeadless(firstLine, source);
      return undefined;
    },
    adjustExpectation: (expectation, method) =>
      ignoring(ignored, withReplyType(expectation, options.schema, method)),
    backpressure: () => waitForRoom(stdout),
    report(outcome) {
      tally.calls++;
      if (outcome.failure && tally.failed++ === 0)
        process.exitCode = tally.exitCode = exitCodeOf(outcome.failure);
      if (outcome.isUnanswered && tally.unknown++ < MAX_LINES_NAMED) tally.unknownLines.push(outcome.line);
      if (sharesScreen) clearProgress();
      print(`${outcome.text}\n`);
      junit?.add(outcome);
    },
  });
  let interrupted = false;
  const windDown = () => {
    interrupted = true;
    runner.stop();
    void client.close();
    void replay?.close();
  };
  onInterrupt(windDown);
  // CI sends this when a job runs out of time.
  onSignal("SIGTERM", windDown);
  try {
    await runner.run(readLines(readChunks(path), source));
  } finally {
    await stdoutDrained();
    stopProgress();
    await replay?.close();
  }
  const remarks = replay?.remarks() ?? [];
  for (const remark of remarks) note(remark);
  if (replay?.skipped) junit?.addSkipped(remarks.join("\n"));
  for (const unused of ignored.unmatched) note(`--ignore ${unused} matched nothing`);
  const isEmpty = tally.calls === 0 && !interrupted;
  if (isEmpty && (junit || replay)) {
    const problem = `${source} has no calls${replay?.skipped ? " that can be replayed" : ""}`;
    junit?.close(problem);
    throw usageError(problem);
  }
  junit?.close(interrupted ? ENDED_EARLY : undefined);
  if (tally.failed > 0)
    note(
      `${tally.failed} of ${counted(tally.calls, "call")} failed${runner.stopped ? "; the lines after these were not run" : ""}`,
    );
  if (tally.unknown > 0) {
    const lines = listFirst(tally.unknownLines, MAX_LINES_NAMED, tally.unknown);
    note(`the outcome is unknown for line ${lines}: sent, but never answered`);
  }
  if (isEmpty) note(`${source} has no calls`);
  return interrupted ? EXIT.interrupted : tally.exitCode;
}

function isSameFile(report: string, input: string): boolean {
  const [a, b] = [report, input].map((path) =>
    path === "-" ? fstatSync(0) : statSync(path, { throwIfNoEntry: false }),
  );
  return a?.isFile() === true && a.ino === b?.ino && a.dev === b.dev;
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  expectAtMost(1, words, `batch ${USAGE}`);
  if (words.length === 0 && isTerminal("stdin"))
    throw usageError("no file was given", "name one, or - to type the calls");
  const path = words[0]?.replace(/^@(?=.)/, "") ?? "-";
  if (flags.junit !== undefined && isSameFile(flags.junit, path))
    throw usageError("--junit would overwrite the input");
  return withClient(target, (client, options) => runBatch(client, options, target, path, flags));
}
