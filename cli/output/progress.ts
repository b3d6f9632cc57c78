import { isTerminal, printToStderr } from "./streams.ts";

const REFRESH_MS = 200;
const CLEAR_LINE = "\r\x1b[K";

/** A status line on a terminal's stderr. It appears only once a run has lasted long enough to need one. */
export class Progress {
  readonly #timer: ReturnType<typeof setInterval> | undefined;
  #shown = false;

  /** `describe` gives undefined while the line should stay away. */
  constructor(describe: () => string | undefined) {
    if (!isTerminal("stderr")) return;
    this.#timer = setInterval(() => {
      const text = describe();
      if (text === undefined) return;
      this.#shown = true;
      printToStderr(CLEAR_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
    }, REFRESH_MS);
  }

  clear(): void {
    if (this.#shown) printToStderr(CLEAR_LINE);
    this.#shown = false;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.clear();
  }
}
