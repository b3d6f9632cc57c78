import { spawn } from "node:child_process";

export interface Outcome {
  succeeded: boolean;
  /** Stdout and stderr, in the order in which they came. */
  output: string;
}

interface Options {
  env?: Record<string, string>;
  cwd?: string;
  limitSeconds: number;
}

/** How long to go on reading after an exit, in case a program that has left the group holds a pipe open. */
const LAST_OUTPUT_MS = 2000;

const runningGroups = new Set<number>();

function killGroup(leader: number): void {
  runningGroups.delete(leader);
  try {
    process.kill(-leader, "SIGKILL");
  } catch {
    // The whole group has ended already.
  }
}

export function killAllGroups(): void {
  for (const leader of runningGroups) killGroup(leader);
}

/** Runs a program in a process group of its own, so that what it starts ends with it. */
export function runInGroup(
  [program, ...args]: string[],
  { env, cwd, limitSeconds }: Options,
): Promise<Outcome> {
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env },
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => {
      output += text;
    });
  }
  return new Promise((resolve) => {
    child.on("error", ({ message }) => resolve({ succeeded: false, output: message }));
    const leader = child.pid;
    if (leader === undefined) return;
    runningGroups.add(leader);
    const limit = setTimeout(() => {
      output += `\nKilled, because it had not ended after ${limitSeconds} s.\n`;
      killGroup(leader);
    }, limitSeconds * 1000);
    child.on("exit", (code) => {
      clearTimeout(limit);
      killGroup(leader);
      const finish = () => resolve({ succeeded: code === 0, output });
      child.on("close", finish);
      setTimeout(finish, LAST_OUTPUT_MS).unref();
    });
  });
}
