import { counted } from "../../lib/value/data/counted.ts";
import { EXIT } from "../output/exit-code.ts";
import { note, reportError } from "../output/messages.ts";
import { enterPhase, isTerminal, outputEvents } from "../output/streams.ts";
import { type WriteQueue, writeQueues } from "../output/write-queue.ts";

/** After a signal, the exit stops waiting for a reader that has read nothing for this long. */
const STALL_LIMIT_MS = 1000;
const CHECK_MS = 50;

/** Set once the process is only waiting for its readers. */
let exitCode: number | undefined;
/** The first signal that came, with the exit code that shells report for it. */
let signal: { time: number; code: number } | undefined;

const busyQueues = () => [...writeQueues].filter((queue) => queue.unwritten > 0);

function giveUpOn(queue: WriteQueue): void {
  const lost = queue.giveUp();
  if (lost === 0) return;
  exitCode ||= signal?.code;
  note(`the last ${counted(lost, "byte")} for ${queue.name} were not written: its reader was not reading`);
}

/** A terminal gets no more time even if it is still reading, since Ctrl-C is how a flood of output is stopped. */
function hasRunOutOfTime(queue: WriteQueue): boolean {
  if (!signal || performance.now() - signal.time < STALL_LIMIT_MS) return false;
  return queue.stalledFor >= STALL_LIMIT_MS || (queue.name === "stdout" && isTerminal("stdout"));
}

async function exitWhenWritten(): Promise<void> {
  for (const queue of writeQueues) queue.flush();
  for (let busy = busyQueues(); busy.length > 0; busy = busyQueues()) {
    const emptied = Promise.all(busy.map((queue) => queue.emptied()));
    const timer = setInterval(() => busy.filter(hasRunOutOfTime).forEach(giveUpOn), CHECK_MS);
    await emptied;
    clearInterval(timer);
  }
  process.exit(exitCode);
}

export function isExiting(): boolean {
  return exitCode !== undefined;
}

/** Ends the process once its output has been written. If it is called again, the first code is kept. */
export function exit(code: number): void {
  if (isExiting()) return;
  exitCode = code;
  enterPhase("exiting");
  void exitWhenWritten();
}

/** Records a signal. From then on, a reader that has stalled delays neither the command nor its exit. */
export function recordSignal(code: number): void {
  signal ??= { time: performance.now(), code };
  enterPhase("winding down");
}

/** Ends the process for a signal. After a second signal, unwritten output is dropped. */
export function exitOnSignal(code: number): void {
  const isRepeated = signal !== undefined;
  recordSignal(code);
  if (isRepeated) {
    for (const queue of writeQueues) queue.flush();
    busyQueues().forEach(giveUpOn);
    process.exit(code);
  }
  exit(code);
}

/** Reports that stdout has failed, and returns the exit code for that. A reader that has left is no failure. */
export function reportOutputFailure({ code, message }: NodeJS.ErrnoException): number | undefined {
  if (code === "EPIPE" || code === "ECONNRESET") return undefined;
  reportError(new Error(`cannot write the output: ${message}`));
  return EXIT.connection;
}

export function watchOutput(): void {
  outputEvents.dropped = (count) =>
    note(`dropped ${counted(count, "log line")}: the log's reader was not reading`);
  outputEvents.failed = (error) => {
    const code = reportOutputFailure(error);
    if (isExiting()) exitCode = code ?? exitCode;
    else exit(code ?? Number(process.exitCode ?? EXIT.ok));
  };
  // A served module may exit by itself, and other listeners may still print.
  process.on("exit", () => {
    for (const queue of writeQueues) {
      if (queue.stalledFor < STALL_LIMIT_MS) queue.flushAtExit();
      else giveUpOn(queue);
    }
  });
}
