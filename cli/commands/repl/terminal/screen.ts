import { stripVTControlCharacters } from "node:util";
import { type Instance, render } from "ink";
import { createElement } from "react";
import stringWidth from "string-width";
import { catchEndSignals } from "../../../app/interrupt.ts";
import { print } from "../../../output/streams.ts";
import { App } from "./app.tsx";
import type { PromptFrame } from "./frame.ts";
import { type Keypress, KeyReader } from "./keys.ts";

const [MARK_PASTES, PLAIN_PASTES, SHOW_CURSOR, HIDE_CURSOR] = ["?2004h", "?2004l", "?25h", "?25l"].map(
  (mode) => `\x1b[${mode}`,
);
const ESCAPE_WAIT_MS = 40;
/** Lets a quick call finish first, so that its latency does not include the drawing. */
const DRAW_DELAY_MS = 12;
const MAX_UNWRITTEN = 16 * 1024;

/** Ink wipes the scrollback whenever a frame is as tall as the terminal, as it is for a moment after a resize. */
function endlessStdout(): NodeJS.WriteStream {
  return new Proxy(process.stdout, {
    get(stdout, key) {
      const value = key === "rows" ? Number.MAX_SAFE_INTEGER : Reflect.get(stdout, key);
      return typeof value === "function" ? value.bind(stdout) : value;
    },
  });
}

/** How many rows a terminal makes of one that Ink drew. A wide character is never split over two. */
export function rowsTakenBy(row: string, columns: number): number {
  let [rows, used] = [1, 0];
  for (const { segment } of new Intl.Segmenter().segment(stripVTControlCharacters(row.trimEnd()))) {
    const width = stringWidth(segment);
    const wraps = used + width > columns;
    if (wraps) rows++;
    used = wraps ? width : used + width;
  }
  return rows;
}

/** The terminal: keys in, scrollback and an Ink frame out. However the process ends, it is put back as it was. */
export class Screen {
  readonly #frame: () => PromptFrame;
  #ink: Instance | undefined;
  #write: (text: string) => void = print;
  #unwritten = "";
  #drawing: Promise<void> | undefined;
  #drawn: string[] = [];
  #columns = this.columns;
  /** Another program has the terminal, so what is to be shown waits. */
  #isLent = false;

  constructor(frame: () => PromptFrame) {
    this.#frame = frame;
  }

  get columns(): number {
    return process.stdout.columns || 80;
  }

  get rows(): number {
    return process.stdout.rows || 24;
  }

  open(onKeys: (keys: Keypress[]) => void, onEnd: () => void): void {
    const reader = new KeyReader();
    let escapeTimer: ReturnType<typeof setTimeout> | undefined;
    process.on("exit", () => this.#restore());
    catchEndSignals();
    process.on("SIGCONT", () => this.#resume());
    this.#enterRawMode();
    process.stdin.setEncoding("utf8").on("end", onEnd).on("error", onEnd);
    process.stdin.on("data", (chunk: string) => {
      clearTimeout(escapeTimer);
      onKeys(reader.read(chunk));
      if (reader.isUndecided) escapeTimer = setTimeout(() => onKeys(reader.flush()), ESCAPE_WAIT_MS);
    });
    // This must be added before Ink's own listener, which erases the frame.
    process.stdout.on("resize", () => this.#resized());
    this.#mount();
  }

  /** Gives the terminal and its keys to another program. The function that it returns takes them back. */
  lend(): () => void {
    this.close();
    this.#isLent = true;
    process.stdin.pause();
    return () => {
      this.#isLent = false;
      // A row of spaces wraps only if the program left its last line unfinished, which the frame would erase.
      print(`${" ".repeat(this.columns)}\r\x1b[K`);
      this.#enterRawMode();
      process.stdin.resume();
      this.#mount();
      this.refresh();
    };
  }

  /** Adds to the scrollback. Returns a promise if the caller should wait for the screen to catch up. */
  append(text: string): Promise<void> | undefined {
    this.#unwritten += text;
    this.refresh();
    return this.#unwritten.length > MAX_UNWRITTEN ? this.#drawing : undefined;
  }

  refresh(): void {
    this.#drawing ??= new Promise((resolve) => {
      setTimeout(() => {
        this.#drawing = undefined;
        this.#ink?.rerender(this.#element());
        this.#flush();
        resolve();
      }, DRAW_DELAY_MS);
    });
  }

  /** For Ctrl-Z, which a terminal in raw mode does not act on by itself. */
  suspend(): void {
    this.#restore();
    process.kill(0, "SIGTSTP");
    // With no shell to stop it, no SIGCONT comes.
    setTimeout(() => process.stdin.isRaw || this.#enterRawMode(), 100);
  }

  close(): void {
    this.#flush();
    const ink = this.#ink;
    this.#ink = undefined;
    ink?.rerender(null);
    // Ink's `clear` is not used, since a drawing that Ink has put off would then erase rows of the scrollback.
    ink?.unmount();
    // An empty frame is one blank row.
    if (ink) process.stdout.write("\x1b[A");
    this.#write = print;
    this.#restore();
  }

  #mount(): void {
    this.#columns = this.columns;
    this.#ink = render(this.#element(), {
      stdout: endlessStdout(),
      exitOnCtrlC: false,
      patchConsole: false,
      maxFps: 120,
    });
  }

  #resume(): void {
    // A stopped process is not told when the window changes its size.
    process.kill(process.pid, "SIGWINCH");
    if (this.#isLent) return;
    // The shell has reset the terminal, which the runtime does not know.
    process.stdin.setRawMode(false);
    this.#enterRawMode();
    // It has also written below the old frame; these rows are what Ink will erase in its place.
    print("\n".repeat(this.#drawn.length));
    this.#write("");
  }

  #flush(): void {
    if (this.#isLent) return;
    if (this.#unwritten) this.#write(this.#unwritten);
    this.#unwritten = "";
  }

  readonly #onReady = (write: (text: string) => void) => {
    this.#write = write;
  };

  #element() {
    const frame = this.#frame();
    this.#drawn = [...frame.input, ...frame.assistance, frame.status];
    return createElement(App, { frame, onReady: this.#onReady });
  }

  /** A narrower terminal has wrapped the frame's rows, so there are more to erase than Ink knows of. */
  #resized(): void {
    if (!this.#ink) return;
    const { columns } = this;
    const rewraps = columns < this.#columns && !process.env.XTERM_VERSION && process.env.TERM !== "linux";
    const extra = this.#drawn.reduce((sum, row) => sum + rowsTakenBy(row, columns) - 1, 0);
    if (rewraps && extra > 0) process.stdout.write(`\x1b[${extra}A\x1b[J`);
    this.#columns = columns;
    this.#ink?.rerender(this.#element());
  }

  #enterRawMode(): void {
    process.stdin.setRawMode(true);
    print(MARK_PASTES + HIDE_CURSOR);
  }

  #restore(): void {
    try {
      process.stdin.setRawMode(false);
      print(PLAIN_PASTES + SHOW_CURSOR);
    } catch {
      // The terminal has gone.
    }
  }
}
