import { type ChildProcess, spawnSync } from "node:child_process";
import { once } from "node:events";
import { succeeds } from "../base/error.ts";
import { type Ending, type Leftover, leftovers } from "./leftovers.ts";
import { type RunningProcess, runningProcesses, wasStartedWith } from "./process-table.ts";

/** How long a process has between its one signal and being killed. */
const SIGNAL_GRACE_MS = 2000;
const KILL_GRACE_MS = 1000;
const LONGEST_PAUSE_MS = 50;

/**
 * A child process and its descendants, none of which outlasts this process. A daemon that has left both its
 * parent and its process group is no longer a descendant.
 */
export class ProcessTree<Child extends ChildProcess = ChildProcess> {
  readonly child: Child;
  readonly #mark: string | undefined;
  readonly #end: (first: Ending) => Promise<void>;
  /** Start times by process id. A process stays a member when its parent exits. */
  readonly #members = new Map<number, string>();
  readonly #signalled = new Set<number>();
  #ended: Promise<void> | undefined;

  /**
   * `start` spawns the child as the leader of a process group. A child that has to stay in our group instead
   * gets a `mark`: a `NAME=VALUE` among its variables that no other process has, by which orphans are found.
   */
  constructor(start: () => Child, mark?: string) {
    this.#mark = mark;
    // Owned before it exists, so that no signal can come in between.
    const leftover: Leftover = { end: () => this.#signalThenKill() };
    this.#end = leftovers.own(leftover);
    this.child = start();
  }

  /** Sends `signal` to each process that has had none yet. */
  signal(signal: NodeJS.Signals): void {
    for (const pid of this.#running()) {
      if (!this.#signalled.has(pid)) send(pid, signal);
      this.#signalled.add(pid);
    }
  }

  /** Records that a signal from elsewhere, such as a terminal's Ctrl-C, has reached all of them. */
  countAsSignalled(): void {
    for (const pid of this.#running()) this.#signalled.add(pid);
  }

  /** Gives them `graceMs` milliseconds to exit, then one SIGTERM, and at last SIGKILL. */
  end(graceMs = 0): Promise<void> {
    this.#ended ??= this.#end(this.#waitForExit(graceMs)).then(() => this.#collected());
    return this.#ended;
  }

  get #rootRuns(): boolean {
    return this.child.pid !== undefined && this.child.exitCode === null && this.child.signalCode === null;
  }

  /** Until the runtime has collected the child's exit code, the system still lists it. */
  async #collected(): Promise<void> {
    if (!this.#rootRuns) return;
    await once(this.child, "exit", { signal: AbortSignal.timeout(KILL_GRACE_MS) }).catch(() => {});
  }

  *#signalThenKill(): Ending {
    this.signal("SIGTERM");
    yield* this.#waitForExit(SIGNAL_GRACE_MS);
    yield* this.#waitForExit(KILL_GRACE_MS, "SIGKILL");
  }

  *#waitForExit(limit: number, repeated?: NodeJS.Signals): Ending {
    const deadline = performance.now() + limit;
    for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      const running = this.#running();
      if (running.length === 0 || performance.now() >= deadline) return;
      if (repeated) for (const pid of running) send(pid, repeated);
      yield pause;
    }
  }

  /** The ids to signal, parents first. */
  #running(): number[] {
    // There is no child if `start` threw, and no id if the program could not be run.
    const root = this.child?.pid;
    if (root === undefined) return [];
    const rootRuns = this.#rootRuns;
    const all = runningProcesses();
    if (!all) {
      const hasGroup = this.#mark === undefined && process.platform !== "win32";
      if (hasGroup) return send(-root, 0) ? [-root] : [];
      return rootRuns && send(root, 0) ? [root] : [];
    }
    const ourGroup = all.find(({ pid }) => pid === process.pid)?.group;
    const belongs = ({ pid, group, started }: RunningProcess) => {
      if ((pid === root && rootRuns) || this.#members.get(pid) === started) return true;
      return this.#mark === undefined
        ? group === root
        : group === ourGroup && wasStartedWith(pid, this.#mark);
    };
    const found = new Set(all.filter(belongs));
    // A set's loop also visits what is added on the way.
    for (const member of found) {
      this.#members.set(member.pid, member.started);
      for (const other of all) if (other.parent === member.pid) found.add(other);
    }
    return [...found].map(({ pid }) => pid);
  }
}

/** False if there is no such process. */
function send(pid: number, signal: NodeJS.Signals | 0): boolean {
  // Windows has neither signals nor groups, but can end a whole tree.
  if (process.platform === "win32" && signal !== 0)
    return spawnSync("taskkill", ["/pid", `${pid}`, "/t", "/f"]).status === 0;
  return succeeds(() => process.kill(pid, signal));
}
