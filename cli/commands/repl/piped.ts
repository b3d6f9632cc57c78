import { readLines } from "../../../lib/codec/text.ts";
import { exit } from "../../app/exit.ts";
import { onInterrupt } from "../../app/interrupt.ts";
import { readChunks } from "../../input/files.ts";
import { EXIT, usageError } from "../../output/exit-code.ts";
import { note, reportError } from "../../output/messages.ts";
import { print, stderrQueue, stdoutDrained, waitForRoom } from "../../output/streams.ts";
import { paintFor } from "../../output/style.ts";
import { ENDED_EARLY, type JunitReport, openReport } from "../../script/junit.ts";
import { StatementReader, statementsFrom } from "../../script/reader.ts";
import type { ScriptFlags } from "../../script/script-flags.ts";
import type { RpcTarget } from "../../target/target.ts";
import { formatPlain } from "./session/format-whole.ts";
import { type ReplOptions, ReplSession } from "./session/session.ts";
import type { ViewEntry } from "./session/view-entry.ts";

async function show(entry: ViewEntry): Promise<void> {
  if (entry.kind === "text") print(`${entry.text}\n`);
  else if (entry.kind === "note") note(entry.text);
  else if (entry.kind === "error") {
    if (entry.label) note(`${entry.label} failed`);
    reportError(entry.error);
    await waitForRoom(stderrQueue());
  } else if (entry.kind !== "clear") print(formatPlain(entry, paintFor("stdout")));
  // The next line waits until this is written: the reader may leave, and a `| COMMAND` writes to stdout directly.
  await stdoutDrained();
}

/** Resolves to how many statements have ended with something to report. */
async function runLines(
  session: ReplSession,
  failFast: boolean,
  junit: JunitReport | undefined,
): Promise<number> {
  const statements = statementsFrom(
    readLines(readChunks("-"), "stdin"),
    new StatementReader({ showsValues: true }),
  );
  let count = 0;
  for await (const { line, text, typed = text, fault } of statements) {
    if (failFast && session.exitCode !== EXIT.ok) break;
    const started = performance.now();
    const onEnd = (name: string | undefined, failure: unknown) => {
      count++;
      junit?.add({ line, name, written: text, failure, milliseconds: performance.now() - started });
    };
    if (fault) {
      onEnd(undefined, fault);
      await session.reject(text, fault);
    } else {
      // A leading space marks a typed line as private, but in a script it is only indentation.
      session.history.add(typed.trimStart());
      await session.execute(text.trimStart(), { isUnattended: true, onEnd });
    }
    if (session.finished || (failFast && session.exitCode !== EXIT.ok)) break;
  }
  await session.settled();
  return count;
}

/** Runs the lines of stdin with plain output. The exit code is that of the first line that failed. */
export async function runPiped(target: RpcTarget, options: ReplOptions, flags: ScriptFlags): Promise<number> {
  const view = {
    show(entry: ViewEntry) {
      // The exit code is set before printing, since a closed pipe would end the command there.
      process.exitCode = session.exitCode;
      return show(entry);
    },
  };
  const session: ReplSession = await ReplSession.create(target, view, options);
  const junit = flags.junit === undefined ? undefined : openReport(flags.junit, "-");
  onInterrupt(() => {
    session.finished = true;
    session.exitCode = EXIT.interrupted;
    void session.close().then(() => exit(EXIT.interrupted));
  });
  const count = await runLines(session, flags.failFast === true, junit);
  await session.close();
  if (junit && count === 0) {
    junit.close("stdin has no calls");
    throw usageError("stdin has no calls");
  }
  junit?.close(session.exitCode === EXIT.interrupted ? ENDED_EARLY : undefined);
  return session.exitCode;
}
