import { notText, readLines } from "../../../lib/codec/text.ts";
import { exit } from "../../app/exit.ts";
import { onInterrupt } from "../../app/interrupt.ts";
import { readChunks } from "../../input/files.ts";
import { EXIT } from "../../output/exit-code.ts";
import { note, reportError } from "../../output/messages.ts";
import { print, stderrQueue, stdoutDrained, waitForRoom } from "../../output/streams.ts";
import { paintFor } from "../../output/style.ts";
import { splitWords } from "../../script/line.ts";
import { DEMO_NOTE } from "../../target/connect.ts";
import type { RpcTarget } from "../../target/target.ts";
import { formatPlain } from "./session/format-whole.ts";
import { type ReplOptions, ReplSession } from "./session/session.ts";
import { StatementJoiner } from "./session/statements.ts";
import type { ViewEntry } from "./session/view-entry.ts";

const UNATTENDED = { isUnattended: true };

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

async function runLines(session: ReplSession): Promise<void> {
  const joiner = new StatementJoiner();
  for await (const lines of readLines(readChunks("-"), "stdin")) {
    for (const line of lines) {
      if (typeof line !== "string") {
        await session.reject(line.garbled, notText("a line of stdin"));
        // The rest of a statement would be run without this part of it.
        if (joiner.isOpen || splitWords(line.garbled).depth > 0) return;
        continue;
      }
      const statement = joiner.add(line);
      if (statement === undefined) continue;
      // A leading space marks a typed line as private, but in a script it is only indentation.
      session.history.add(statement.trimStart());
      await session.execute(statement.trimStart(), UNATTENDED);
      if (session.finished) return;
    }
  }
  if (joiner.isOpen) await session.execute(joiner.unfinished, UNATTENDED);
}

/** Runs the lines of stdin with plain output. The exit code is that of the first line that failed. */
export async function runPiped(target: RpcTarget, options: ReplOptions): Promise<number> {
  const view = {
    show(entry: ViewEntry) {
      // The exit code is set before printing, since a closed pipe would end the command there.
      process.exitCode = session.exitCode;
      return show(entry);
    },
  };
  const session: ReplSession = await ReplSession.create(target, view, options);
  if (target.address === undefined) note(DEMO_NOTE);
  onInterrupt(() => {
    session.finished = true;
    session.exitCode = EXIT.interrupted;
    void session.close().then(() => exit(EXIT.interrupted));
  });
  await runLines(session);
  await session.settled();
  await session.close();
  return session.exitCode;
}
