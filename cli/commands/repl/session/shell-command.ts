import { spawn } from "node:child_process";
import type { SessionView } from "./view-entry.ts";

interface ShellCommandOptions {
  /** It reads what `write` gives it, rather than the terminal. */
  isFed?: boolean;
  env?: Record<string, string>;
}

/** A shell command of the user's: a pipe, a pager or an editor. It has the terminal until it ends. */
export interface ShellCommand {
  /** Resolves once the text has been taken, or the program has stopped reading. */
  write(text: string): Promise<void>;
  endInput(): void;
  /** Resolves to what went wrong, such as "exited with code 1", or to undefined. */
  ended: Promise<string | undefined>;
}

export const INTERRUPTED = "was interrupted";

function problemOf(code: number | null, signal: string | null): string | undefined {
  if (signal === "SIGINT" || code === 130) return INTERRUPTED;
  if (signal) return `was ended by ${signal}`;
  return code === 0 ? undefined : `exited with code ${code}`;
}

export function startShellCommand(
  command: string,
  view: SessionView,
  { isFed, env }: ShellCommandOptions,
): ShellCommand {
  const takeBack = view.lendTerminal?.();
  // With no terminal to lend, stdin holds the lines that are still to run.
  const keyboard = takeBack ? "inherit" : "ignore";
  try {
    const child = spawn(command, {
      shell: true,
      stdio: [isFed ? "pipe" : keyboard, "inherit", "inherit"],
      env: { ...process.env, ...env },
    });
    // A reader such as head may leave early.
    child.stdin?.on("error", () => {});
    const ended = new Promise<string | undefined>((resolve) => {
      child.on("error", (error) => resolve(`could not be started: ${error.message}`));
      child.on("exit", (code, signal) => resolve(problemOf(code, signal)));
    }).finally(takeBack);
    let wake = () => {};
    let hasEnded = false;
    void ended.then(() => {
      hasEnded = true;
      wake();
    });
    const write = (text: string) =>
      new Promise<void>((resolve) => {
        wake = resolve;
        if (hasEnded || text === "") resolve();
        else child.stdin?.write(text, () => resolve());
      });
    return { write, endInput: () => child.stdin?.end(), ended };
  } catch (error) {
    takeBack?.();
    throw error;
  }
}
