import { fstatSync } from "node:fs";
import { readLines } from "../../../lib/codec/text.ts";
import { checkNotHeadless, startsRecording } from "../../../lib/recording/format.ts";
import { counted, listFirst } from "../../../lib/value/data/counted.ts";
import { PathSet } from "../../../lib/value/path/path-set.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { onInterrupt, onSignal } from "../../app/interrupt.ts";
import { readChunks } from "../../input/files.ts";
import { collect, parseCount } from "../../input/flags.ts";
import { noteKeyGuess } from "../../input/path.ts";
import { expectAtMost } from "../../input/stray-words.ts";
import { EXIT, exitCodeOf, usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { clearProgress, showProgress } from "../../output/progress.ts";
import { isTerminal, print, stdout, stdoutDrained, waitForRoom } from "../../output/streams.ts";
import { ENDED_EARLY, openReport } from "../../script/junit.ts";
import type { Script } from "../../script/script.ts";
import { defineScriptFlags, givenVariables, type ScriptFlags } from "../../script/script-flags.ts";
import { ScriptVariables } from "../../script/variables.ts";
import { noteIfDemo } from "../../target/connect.ts";
import { takeAddress } from "../../target/target.ts";
import { BatchScript } from "./batch-script.ts";
import type { Replay } from "./replay.ts";
import { BatchRunner } from "./runner.ts";

interface Flags extends ScriptFlags {
  concurrency?: number;
  ignore?: string[];
}

const USAGE = "[ADDRESS] [FILE|-]";
const MAX_LINES_NAMED = 10;
const EXAMPLES = `
FILE is a script, as the REPL takes it. A call is written in either form, and a JSON array of calls works too.
  Arith.Multiply A=7 B=8 --expect 56
  {"method": "Arith.Divide", "args": {"A": 17, "B": 5}, "expect": {"Quo": 3}}
A line may have --select, --type, --oneway, --timeout, --meta, --until TIME, --all and a last &.
The commands are \\connect, \\receive, \\sleep, \\wait, \\timeout and \\call.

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
    .flag("--ignore <path>", "leave this part of each reply out of the check; repeatable", collect)
    .addHelpText("after", EXAMPLES);
  defineScriptFlags(command);
}

async function runBatch(script: Script, path: string, ignored: PathSet, flags: Flags): Promise<number> {
  let replay: Replay | undefined;
  const openReplay = async (firstLine: string) => {
    const { Replay } = await import("./replay.ts");
    const { target, options, schema } = script.server;
    if (flags.all) throw usageError("a recording is replayed on one server, so --all has no place");
    noteIfDemo(target);
    replay = new Replay(firstLine, source, {
      address: target.address,
      options: { ...options, schema },
      ignored,
    });
    return replay;
  };
  const source = path === "-" ? "stdin" : path;
  const junit = flags.junit === undefined ? undefined : openReport(flags.junit, path);
  const tally = { calls: 0, failed: 0, unknown: 0, unknownLines: [] as number[], exitCode: EXIT.ok };
  // The reader of a pipe may print to the terminal that shows the progress line.
  const sharesScreen = !fstatSync(1).isFile();
  const stopProgress = showProgress(() =>
    isTerminal("stdout") && stdout.unwritten > 0
      ? undefined
      : `${tally.calls} done, ${tally.failed} failed, ${replay?.pending ?? script.client.pending} in flight`,
  );
  const runner = new BatchRunner(script, {
    concurrency: flags.concurrency ?? 1,
    failFast: flags.failFast === true,
    replayOf(firstLine) {
      if (startsRecording(firstLine)) return openReplay(firstLine);
      checkNotHeadless(firstLine, source);
      return undefined;
    },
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
    void script.close();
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

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  expectAtMost(1, words, `batch ${USAGE}`);
  if (words.length === 0 && isTerminal("stdin"))
    throw usageError("no file was given", "name one, or - to type the calls");
  const path = words[0]?.replace(/^@(?=.)/, "") ?? "-";
  const ignored = new PathSet(flags.ignore, { onGuess: noteKeyGuess });
  const script = new BatchScript(new ScriptVariables(), { ignored });
  script.variables.give(givenVariables(flags.var));
  await script.switchTo(await script.open(target));
  return runBatch(script, path, ignored, flags).finally(() => script.close());
}
