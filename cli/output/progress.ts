import { isTerminal, printToStderr } from "./streams.ts";

const REFRESH_MS = 200;
const CLEAR_LINE = "\r\x1b[K";

let isShown = false;

/** Takes the progress line away, so that something else can be written. It returns at the next refresh. */
export function clearProgress(): void {
  if (isShown) printToStderr(CLEAR_LINE);
  isShown = false;
}

/**
 * Shows a status line on a terminal's stderr, once a run has lasted long enough to need one, until the
 * returned function is called. `describe` gives undefined while the line should stay away.
 */
export function showProgress(describe: () => string | undefined): () => void {
  if (!isTerminal("stderr")) return () => {};
  const timer = setInterval(() => {
    const text = describe();
    if (text === undefined) return;
    isShown = true;
    printToStderr(`${CLEAR_LINE}${text.slice(0, (process.stderr.columns || 80) - 1)}\r`, "log");
  }, REFRESH_MS);
  process.on("exit", clearProgress);
  return () => {
    clearInterval(timer);
    clearProgress();
  };
}
