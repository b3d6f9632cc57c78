import type { WrittenCall } from "./read-call.ts";
import type { Outcome, StreamReading } from "./run-call.ts";
import type { ScriptServer } from "./server.ts";
import type { Claim } from "./variables.ts";

/** A statement that has been read, with its variables filled in, and is ready to run. */
export interface Task {
  /** Only a call and `\receive` set `$_`, and can run in the background. */
  kind: "call" | "receive" | "value" | "command";
  /** The method that it calls or waits for. */
  method?: string;
  call?: WrittenCall;
  /** Only its failure is reported, as with a command or an assignment. */
  isQuiet?: boolean;
  /** Writes it again for an exported session, if it belongs in one. */
  literal?(): string;
  /**
   * What it throws is its failure. The signal of `reading` is aborted at the script's end too, while `cancel` is given
   * only if this statement can be cancelled alone.
   */
  run(reading: StreamReading, cancel?: AbortSignal): Promise<Outcome>;
}

/** A statement that has not ended. */
export interface Job {
  /** Only background ones are numbered. */
  id: number | undefined;
  method: string;
  claim: Claim;
  started: number;
  cancel(): void;
  done: Promise<void>;
}

/** How one statement is shown. This is all that differs between a batch and a REPL. */
export interface Reporter extends Pick<StreamReading, "onValue" | "keeps"> {
  /** Cancels it, unless it runs in the background. With this, it counts among the jobs. */
  controller?: AbortController;
  /** Makes the function that `@callback` stands for. */
  callback?(): unknown;
  note(text: string): void;
  /** `id` is its number as a background job. */
  started?(task: Task, server: ScriptServer, id: number | undefined): void;
  /** Is called once. There is no task if the statement could not be read. */
  ended(outcome: Outcome, task?: Task): void | Promise<void>;
}

/** A statement's name in a report. `head` is its first word. */
export function nameOf({ kind, method }: Task, head: string): string {
  if (kind === "receive") return `receive ${method}`;
  return method ?? (kind === "command" ? head.slice(1) : kind);
}
