import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { attempt } from "../base/error.ts";

export interface RunningProcess {
  pid: number;
  parent: number;
  group: number;
  /** When it started, which tells it from a later process with the same id. */
  started: string;
}

/** Where the start time is among the fields of `/proc/PID/stat` that follow the program's name. */
const START_TIME_FIELD = 19;

/** Empty if the process has just exited, or is not ours. */
function readProcFile(pid: number | string, name: string): string {
  return attempt(() => readFileSync(`/proc/${pid}/${name}`, "latin1")) ?? "";
}

function fromProc(): RunningProcess[] {
  const running: RunningProcess[] = [];
  for (const pid of readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
    const stat = readProcFile(pid, "stat");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    const [state, parent, group] = fields;
    if (stat === "" || state === "Z") continue;
    const started = fields[START_TIME_FIELD];
    running.push({ pid: Number(pid), parent: Number(parent), group: Number(group), started });
  }
  return running;
}

function fromPs(): RunningProcess[] {
  const columns = ["pid=", "ppid=", "pgid=", "stat=", "lstart="].flatMap((column) => ["-o", column]);
  const lines = execFileSync("ps", ["-A", ...columns], { encoding: "latin1", stdio: "pipe" }).trim();
  return lines.split("\n").flatMap((line) => {
    const [pid, parent, group, state, ...started] = line.trim().split(/\s+/);
    if (state.startsWith("Z")) return [];
    return { pid: Number(pid), parent: Number(parent), group: Number(group), started: started.join(" ") };
  });
}

/** The processes that have not exited; undefined where the system will not list them. */
export function runningProcesses(): RunningProcess[] | undefined {
  if (process.platform === "win32") return undefined;
  for (const read of [fromProc, fromPs]) {
    const running = attempt(read);
    if (running?.some(({ pid }) => pid === process.pid)) return running;
  }
  return undefined;
}

/** Whether a process was started with `NAME=VALUE` among its variables. Only Linux tells. */
export function wasStartedWith(pid: number, variable: string): boolean {
  return readProcFile(pid, "environ").split("\0").includes(variable);
}
