import { leftovers } from "../../lib/transport/leftovers.ts";
import { EXIT } from "../output/exit-code.ts";
import { stdout } from "../output/streams.ts";
import { exitOnSignal, isExiting, noteSignal } from "./exit.ts";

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
    noteSignal(EXIT_CODES[signal]);
    windDown();
  };
  handlers.set(signal, handler);
  process.on(signal, handler);
}

/** Turns the signals that would kill the process into an exit, so that what is due at exit gets done. */
export function catchEndSignals(): void {
  for (const signal of END_SIGNALS) catchSignal(signal);
}

/** Signals other than Ctrl-C are left alone until there is something to clean up: uncaught, they end even a busy process. */
export function watchForSignals(): void {
  catchSignal("SIGINT");
  leftovers.onFirst = catchEndSignals;
}

/** Lets a command wind down on the next such signal. One more ends the process. */
export function onSignal(signal: EndSignal, windDown: () => void): void {
  catchSignal(signal);
  windDowns.set(signal, windDown);
}

/** Leaves the signals to end the process by themselves, as no handler can run while it blocks. Returns what undoes this. */
function releaseSignals(): () => void {
  for (const [signal, handler] of handlers) process.off(signal, handler);
  return () => {
    for (const [signal, handler] of handlers) process.on(signal, handler);
  };
}

/**
 * Runs a printer that cannot pause, with a stdout that blocks so that nothing piles up. Nothing else may be under way:
 * no connection is served meanwhile, and a signal skips all cleaning up. What was printed before must be `printed()`.
 */
export function interruptibly(work: () => void): void {
  const catchAgain = releaseSignals();
  stdout.blocks = true;
  try {
    work();
  } finally {
    stdout.blocks = false;
    catchAgain();
  }
}

/** Most commands end with a few lines to print and nothing to clean up. Blocking for those spares them much loading. */
export async function writeShortOutput(): Promise<void> {
  if (!stdout.holdsOnlyShortOutput || handlers.has("SIGTERM")) return;
  const catchAgain = releaseSignals();
  await stdout.writeShortOutput();
  catchAgain();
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
