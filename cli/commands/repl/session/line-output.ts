import stringWidth from "string-width";
import { ExpectationError } from "../../../output/exit-code.ts";
import { noPaint, type Paint } from "../../../output/style.ts";
import { formatPlain, formatWhole } from "./format-whole.ts";
import { INTERRUPTED, type ShellCommand, startShellCommand } from "./shell-command.ts";
import type { Printable, SessionView } from "./view-entry.ts";

/** These make less quit at once if the text fits, show colours, and keep the last page on the screen. */
const LESS_OPTIONS = "FRX";
/** The echoed line, the prompt and the status take a row each. */
const ROWS_IN_USE = 3;

export function pagerCommand(): string {
  return process.env.RPC_PAGER || process.env.PAGER || (process.platform === "win32" ? "more" : "less");
}

interface Pipe {
  command: string;
  /** Called when the command has ended. */
  onEnd(): void;
  /** It starts with the first output, so a failed call does not let `| tee FILE` empty the file. */
  program?: ShellCommand;
}

/** Where the running line's own output goes: to the view, into its pipe, or through the pager. */
export class LineOutput {
  /** Whatever is taller than the screen is paged. */
  pagesAll = Boolean(process.env.RPC_PAGER);
  readonly #view: SessionView;
  #pipe: Pipe | undefined;

  constructor(view: SessionView) {
    this.#view = view;
  }

  get isPiped(): boolean {
    return this.#pipe !== undefined;
  }

  get paint(): Paint {
    return (!this.isPiped && this.#view.paint) || noPaint;
  }

  /** The command gets the output on its stdin, and never as a part of itself. */
  openPipe(command: string, onEnd: () => void): void {
    this.#pipe = { command, onEnd };
  }

  /** Waits for the pipe's command, if it was started. Fails if that did. */
  async closePipe(): Promise<void> {
    const pipe = this.#pipe;
    this.#pipe = undefined;
    pipe?.program?.endInput();
    const problem = await pipe?.program?.ended;
    if (problem && problem !== INTERRUPTED) throw new ExpectationError(`the command after | ${problem}`);
  }

  async print(entry: Printable): Promise<void> {
    if (this.#pipe) return this.#feed(this.#pipe, formatPlain(entry, noPaint, { unfolds: true }));
    const mayPage = this.pagesAll && entry.kind !== "event" && this.#view.lendTerminal;
    return mayPage && this.#isTallerThanScreen(entry) ? this.page(entry) : this.#view.show(entry);
  }

  /** Shows an entry whole, in the pager if there is a terminal for one. */
  async page(entry: Printable): Promise<void> {
    if (this.#pipe) return this.#feed(this.#pipe, formatWhole(entry, noPaint));
    if (!this.#view.lendTerminal) return this.#view.show(entry);
    const command = pagerCommand();
    const { LESS = LESS_OPTIONS } = process.env;
    const showsColours = command === "less" && LESS.includes("R");
    const text = formatWhole(entry, showsColours ? this.paint : noPaint);
    const pager = startShellCommand(command, this.#view, { isFed: true, env: { LESS } });
    await pager.write(text);
    pager.endInput();
    const problem = await pager.ended;
    if (!problem || problem === INTERRUPTED) return;
    await this.#view.show({ kind: "note", text: `the pager, ${command}, ${problem}; PAGER names another` });
    await this.#view.show(entry);
  }

  #feed(pipe: Pipe, text: string): Promise<void> {
    if (!pipe.program) {
      pipe.program = startShellCommand(pipe.command, this.#view, { isFed: true });
      void pipe.program.ended.then(pipe.onEnd);
    }
    return pipe.program.write(text);
  }

  #isTallerThanScreen(entry: Printable): boolean {
    const columns = this.#view.columns?.() ?? 80;
    let room = (this.#view.rows?.() ?? 24) - ROWS_IN_USE;
    for (const line of formatWhole(entry, noPaint).trimEnd().split("\n")) {
      room -= Math.max(1, Math.ceil(stringWidth(line) / columns));
      if (room < 0) return true;
    }
    return false;
  }
}
