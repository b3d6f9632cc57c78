import { leftovers } from "../lib/internal.ts";
import { EXIT } from "./exit-code.ts";

/** The signals that end a command, with the exit codes that shells report for them. */
const EXIT_CODES = { SIGINT: EXIT.interrupted, SIGTERM: 143, SIGHUP: 129, SIGQUIT: 131 };

export type EndSignal = keyof typeof EXIT_CODES;
export const END_SIGNALS = Object.keys(EXIT_CODES) as EndSignal[];

const windDowns = new Map<EndSignal, () => void>();
const caught = new Set<EndSignal>();

function catchSignal(signal: EndSignal): void {
  if (caught.has(signal)) return;
  caught.add(signal);
  process.on(signal, () => {
    const windDown = windDowns.get(signal);
    windDowns.delete(signal);
    if (windDown) windDown();
    else process.exit(EXIT_CODES[signal]);
  });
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

/**
 * No handler can run during `work`, which may wait long for a reader. So Ctrl-C is left to end the process by
 * itself meanwhile, unless something has to be cleaned up at exit.
 */
export function interruptibly(work: () => void): void {
  const hasCleanup = caught.has("SIGTERM");
  const handlers = hasCleanup ? [] : process.listeners("SIGINT");
  for (const handler of handlers) process.off("SIGINT", handler);
  try {
    work();
  } finally {
    for (const handler of handlers) process.on("SIGINT", handler);
  }
}

export function onInterrupt(windDown: () => void): void {
  onSignal("SIGINT", windDown);
}
