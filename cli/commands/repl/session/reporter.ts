import { messageOf } from "../../../../lib/base/error.ts";
import { counted } from "../../../../lib/value/data/counted.ts";
import type { Statement } from "../../../script/line.ts";
import type { Outcome } from "../../../script/run-call.ts";
import type { ScriptServer } from "../../../script/server.ts";
import type { Reporter, Task } from "../../../script/task.ts";
import { nameOf } from "../../../script/task.ts";
import type { ReplSession, RunningLine } from "./session.ts";
import type { CallRecord } from "./transcript.ts";
import type { Printable } from "./view-entry.ts";

/** A stream's values are all shown, but only this many are kept as its result. */
const MAX_KEPT_VALUES = 100_000;

/** Shows one statement of a session, and remembers it for `export`, `edit` and completion. */
export class SessionReporter implements Reporter {
  readonly keeps = MAX_KEPT_VALUES;
  readonly controller: AbortController;
  readonly callback: () => unknown;
  /** Whether it has ended with a result. */
  hasSucceeded = false;
  readonly #session: ReplSession;
  readonly #statement: Statement;
  readonly #line: RunningLine;
  readonly #startedAt = performance.now();
  #server: ScriptServer | undefined;
  #record: CallRecord | undefined;
  /** Only a background statement has one. */
  #label: string | undefined;

  constructor(session: ReplSession, statement: Statement, line: RunningLine) {
    this.#session = session;
    this.#statement = statement;
    this.#line = line;
    this.controller = line.controller;
    this.callback = session.callback;
  }

  note(text: string): void | Promise<void> {
    return this.#session.view.show({ kind: "note", text });
  }

  started({ method, call, literal }: Task, server: ScriptServer, id: number | undefined): void {
    const { variables, drafts, transcript } = this.#session;
    this.#server = server;
    if (call)
      drafts.latest = {
        method: call.request.method,
        typed: { args: call.request.args, isPrivate: variables.isLinePrivate },
      };
    this.#record = literal && { line: id === undefined ? literal : () => `${literal()} &`, failed: true };
    if (this.#record && !variables.hasLeadingSpace)
      transcript.add(variables.usesPrivate ? { withheld: method ?? this.#statement.head } : this.#record);
    if (id === undefined) return;
    this.#label = `[${id}] ${method}`;
    void this.note(`${this.#label} started`);
  }

  readonly onValue = (value: unknown) => this.#print({ kind: "event", value, label: this.#label });

  async ended(outcome: Outcome, task?: Task): Promise<void> {
    const { error, failure } = outcome;
    this.hasSucceeded = !error;
    if (this.#record) this.#record.failed = error ? Boolean(failure) || !task?.call?.keepsChecks : false;
    if (!task?.isQuiet || failure) this.#line.onEnd?.(task && nameOf(task, this.#statement.head), failure);
    if (task && !error) await this.#showResult(outcome, task);
    if (failure) await this.#session.fail(failure, this.#label);
    else if (error) await this.note(`failed as expected: ${messageOf(error)}`);
  }

  async #showResult({ result: value, streamed, wasCut }: Outcome, { kind, call }: Task): Promise<void> {
    const { variable } = this.#statement;
    if (call) this.#server?.methodCache.remember(call.request.method, call.request.args);
    if (kind === "command" || (call?.request.options.oneway && !call.request.all)) return;
    if (streamed !== undefined) return this.#showEndOfStream(streamed, (value as unknown[]).length, wasCut);
    if (kind !== "value")
      return this.#print({
        kind: "result",
        value,
        milliseconds: performance.now() - this.#startedAt,
        label: this.#label,
      });
    if (variable) await this.note(`$${variable} is set`);
    if (!variable || this.#session.output.isPiped) await this.#print({ kind: "result", value });
  }

  async #showEndOfStream(count: number, kept: number, wasCut = false): Promise<void> {
    // A pipe's command runs even on no values.
    if (count === 0) await this.#print({ kind: "lines", values: [] });
    const ending = `${this.#label ?? "the stream"} ${wasCut ? "was cancelled" : "ended"} after ${counted(count, "value")}`;
    await this.note(count > kept ? `${ending}; $_ has the first ${kept}` : ending);
  }

  /** A background call outlives its line, so it must not write into a later line's pipe. */
  #print(entry: Printable): void | Promise<void> {
    return this.#label ? this.#session.view.show(entry) : this.#session.output.print(entry);
  }
}
