import { leftovers } from "../../lib/transport/leftovers.ts";
import { EXIT } from "../output/exit-code.ts";
import { stdout } from "../output/streams.ts";
import { exitOnSignal, isExiting, recordSignal } from "./exit.ts";

/** The signals that end a command, with the exit codes that shells report for them. */
const EXIT_CODES = { SIGINT: EXIT.interrupted, SIGTERM: 143, SIGHUP: 129, SIGQUIT: 131 };

export type EndSignal = keyof typeof EXIT_CODES;
export const END_SIGNALS = Object.keys(EXIT_CODES) as EndSignal[];

const windDowns = new Map<EndSignal, () => void>();
const handlers = new Map<EndSignal, () => void>();

function catchSignal(signal: EndSignal): void {
  if (handlers.has(signal)) return;
  const handler = () => {
    const windDown = windDowns.get(signal);
    windDowns.delete(signal);
    if (!windDown || isExiting()) return exitOnSignal(EXIT_CODES[signal]);
    recordSignal(EXIT_CODES[signal]);
    windDown();
  };
  handlers.set(signal, handler);
  process.on(signal, handler);
}

/** Turns the signals that would kill the process into an exit, so that the exit handlers run. */
export function catchEndSignals(): void {
  for (const signal of END_SIGNALS) catchSignal(signal);
}

/**
 * Catches Ctrl-C. Other signals are caught only once there is something to clean up, since a handler cannot run in
 * a busy process.
 */
export function watchForSignals(): void {
  catchSignal("SIGINT");
  leftovers.onFirst = catchEndSignals;
}

/** Lets a command wind down on the next such signal. One more ends the process. */
export function onSignal(signal: EndSignal, windDown: () => void): void {
  catchSignal(signal);
  windDowns.set(signal, windDown);
}

/** Removes the signal handlers, which cannot run while the process blocks. Returns a function that puts them back. */
function releaseSignals(): () => void {
  for (const [signal, handler] of handlers) process.off(signal, handler);
  return () => {
    for (const [signal, handler] of handlers) process.on(signal, handler);
  };
}

/**
 * Runs a printer that cannot pause, with a stdout that blocks so that nothing piles up. Nothing else may be under way:
 * no connection is served meanwhile, and a signal skips all cleaning up. What was printed before must be awaited with `stdoutDrained`.
 */
export function printBlocking(work: () => void): void {
  const restoreHandlers = releaseSignals();
  stdout.blocks = true;
  try {
    work();
  } finally {
    stdout.blocks = false;
    restoreHandlers();
  }
}

/** Writes a short output with one blocking write, if there is nothing to clean up. That saves loading `node:fs`. */
export async function writeShortOutput(): Promise<void> {
  if (!stdout.holdsOnlyShortOutput || handlers.has("SIGTERM")) return;
  const restoreHandlers = releaseSignals();
  await stdout.writeShortOutput();
  restoreHandlers();
}

export function onInterrupt(windDown: () => void): void {
  onSignal("SIGINT", windDown);
}

/** As `onSignal`, but no number of these signals ends the process. */
export function onEverySignal(signal: EndSignal, handler: () => void): void {
  onSignal(signal, () => {
    onEverySignal(signal, handler);
    handler();
  });
}

/** Resolves at the next such signal, to the exit code of a server that it stops. Only Ctrl-C counts as a failure. */
export function untilSignal(signal: EndSignal): Promise<number> {
  const code = signal === "SIGINT" ? EXIT.interrupted : EXIT.ok;
  return new Promise((resolve) => onSignal(signal, () => resolve(code)));
}
