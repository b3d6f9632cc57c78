import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { constants } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { ProcessTree } from "../../../lib/transport/process-tree.ts";
import { END_SIGNALS, type EndSignal, onSignal } from "../../app/interrupt.ts";
import { usageError } from "../../output/exit-code.ts";
import { reportError } from "../../output/messages.ts";

/** These are the exit codes that shells use. */
const CANNOT_RUN = 126;
const NOT_FOUND = 127;
const SIGNALLED = 128;
const SENTINEL_WAIT_MS = 200;
const HANG_UP_GRACE_MS = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const MARK = "RPC_SERVE_RUN";

interface Sentinel {
  end(): Promise<void>;
  hasDied(): boolean;
  /** Waits a moment, since its death is reported after our own signal. */
  wasSignalled(): Promise<boolean>;
}

/**
 * The command stays in our process group, to keep its terminal. So a signal to the whole group, as Ctrl-C is,
 * has reached it already, and one to us alone has not. Only a sentinel, an idle process in the group, can tell which it was.
 */
function startSentinel(): Sentinel {
  const id = randomUUID();
  const tree = new ProcessTree(
    () => spawn("cat", { stdio: ["pipe", "ignore", "ignore"], env: { PATH: process.env.PATH, [MARK]: id } }),
    `${MARK}=${id}`,
  );
  const { child } = tree;
  const died = new Promise<boolean>((resolve) => {
    child.on("exit", () => resolve(true));
    // Windows has no cat, and gives Ctrl-C to every process of a console.
    child.on("error", () => resolve(process.platform === "win32"));
  });
  return {
    end: () => tree.end(),
    hasDied: () => child.signalCode !== null,
    wasSignalled: () => Promise.race([died, sleep(SENTINEL_WAIT_MS, false)]),
  };
}

/** Passes one signal on. After SIGTERM the command has `grace` milliseconds to exit, or no limit for 0. */
function relaySignals(command: ProcessTree, sentinel: Sentinel, grace: number): void {
  const relay = async (signal: EndSignal) => {
    // Supervisors often send these twice, to the process and to its group.
    if (signal !== "SIGINT") onSignal(signal, () => void relay(signal));
    if (await sentinel.wasSignalled()) command.countAsSignalled();
    else command.signal(signal);
    // A command may carry on after Ctrl-C. A second Ctrl-C ends this process, and the command with it.
    if (signal === "SIGINT" || (signal === "SIGTERM" && grace === 0)) return;
    await sleep(signal === "SIGTERM" ? Math.min(grace, LONGEST_TIMER_MS) : HANG_UP_GRACE_MS);
    await command.end();
  };
  for (const signal of END_SIGNALS) onSignal(signal, () => void relay(signal));
}

/** Runs a command with `RPC_ADDR` set, and resolves to its exit code. What it leaves running is ended first. */
export async function runChildCommand(
  [program, ...args]: string[],
  address: string,
  grace: number,
): Promise<number> {
  const id = randomUUID();
  const env = { ...process.env, RPC_ADDR: address, [MARK]: id };
  const sentinel = startSentinel();
  const command = new ProcessTree(() => spawn(program, args, { stdio: "inherit", env }), `${MARK}=${id}`);
  relaySignals(command, sentinel, grace);
  const exitCode = await new Promise<number>((resolve) => {
    command.child.on("error", (error: NodeJS.ErrnoException) => {
      const isMissing = error.code === "ENOENT";
      reportError(usageError(`cannot run ${program}: ${isMissing ? "no such command" : error.message}`));
      resolve(isMissing ? NOT_FOUND : CANNOT_RUN);
    });
    command.child.on("exit", (code, signal) => {
      // A signal to the group may end the command before we have seen it, and the others have had it too.
      if (sentinel.hasDied()) command.countAsSignalled();
      resolve(code ?? SIGNALLED + constants.signals[signal as NodeJS.Signals]);
    });
  });
  await Promise.all([command.end(), sentinel.end()]);
  return exitCode;
}
