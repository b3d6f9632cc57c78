import type { Line } from "../../../lib/codec/text.ts";
import { callbackMaker } from "../../output/events.ts";
import { note } from "../../output/messages.ts";
import { SCRIPT_COMMANDS } from "../../script/commands.ts";
import { ASSIGNMENT, parseStatement, type Statement, variablesIn } from "../../script/line.ts";
import { StatementReader, type StatementText } from "../../script/reader.ts";
import { failedWith, type Outcome } from "../../script/run-call.ts";
import type { Script } from "../../script/script.ts";
import type { Reporter, Task } from "../../script/task.ts";
import { nameOf } from "../../script/task.ts";
import { type EndedLine, type LineOutcome, outcomeOf } from "./outcome.ts";
import type { Replay } from "./replay.ts";

export interface RunOptions {
  concurrency: number;
  failFast: boolean;
  /** Given the first line, opens the replay of the recording that it starts, if it starts one. */
  replayOf(firstLine: string): Promise<Replay> | undefined;
  /** Gets every outcome as soon as its turn has come: in input order, but a background call's when it ends. */
  report(outcome: LineOutcome): void;
  /** Returns a promise while the reports cannot keep up. */
  backpressure(): Promise<void> | undefined;
}

/** How many finished calls may wait behind a slow one, and how much output. This keeps memory flat. */
const MAX_WAITING = 4096;
const MAX_WAITING_CHARACTERS = 32 * 1024 * 1024;
const MAX_IN_BACKGROUND = 4096;

/** A line's place in the output. */
interface OutputSlot {
  hasEnded: boolean;
  /** A command or an assignment that has worked has none. */
  outcome?: LineOutcome;
}

type EndLine = (ended: EndedLine | undefined) => void;

const sizeOf = (outcome?: LineOutcome) => (outcome ? outcome.text.length + outcome.written.length : 0);

/** Feeds a script its lines, with a bounded number of calls in flight. */
export class BatchRunner {
  /** No more lines are started. */
  stopped = false;
  readonly #script: Script;
  readonly #options: RunOptions;
  readonly #reader = new StatementReader();
  readonly #window: OutputSlot[] = [];
  #waitingCharacters = 0;
  /** What the first report that failed threw. */
  #reportFailure: unknown;
  #replay: Replay | undefined;
  #inFlight = 0;
  #inBackground = 0;
  #lineNumber = 0;
  #wake: (() => void) | undefined;
  #onStop: (() => void) | undefined;

  constructor(script: Script, options: RunOptions) {
    this.#script = script;
    this.#options = options;
  }

  stop(): void {
    this.stopped = true;
    this.#onStop?.();
  }

  async run(groups: AsyncIterator<Line[]>): Promise<void> {
    try {
      while (!this.stopped) {
        // The input may be a pipe that stays open, and must not keep a stopped run waiting.
        const group = await new Promise<IteratorResult<Line[]> | undefined>((resolve, reject) => {
          this.#onStop = () => resolve(undefined);
          groups.next().then(resolve, reject);
        });
        if (!group || group.done) break;
        await this.#runLines(group.value);
      }
      for (const call of this.#reader.end()) await this.#startWritten(call);
    } finally {
      while (this.#window.length > 0) await this.#changed();
      await this.#script.settled();
    }
    if (this.#reportFailure) throw this.#reportFailure;
  }

  async #runLines(lines: Line[]): Promise<void> {
    for (const line of lines) {
      if (this.stopped) return;
      const number = ++this.#lineNumber;
      if (number === 1 && typeof line === "string") this.#replay = await this.#options.replayOf(line);
      for (const source of this.#replay ? [] : this.#reader.add(line, number)) {
        // Calls that start in one tick are written together, so no line yields unless it has to.
        const starting = this.#startWritten(source);
        if (starting) await starting;
      }
      if (this.#replay) await this.#startRecorded(this.#replay, line, number);
    }
  }

  async #startRecorded(replay: Replay, line: Line, number: number): Promise<void> {
    const recorded = replay.callIn(line, number);
    if (recorded && (await this.#awaitTurn(false))) {
      const [end, { method }] = [this.#takeSlot(), recorded];
      const known = { line: number, written: String(line), wasRead: true, method, name: method };
      void recorded.run().then((outcome) => end({ ...known, ...outcome }));
    }
    if (replay.isDamaged) this.stop();
  }

  /** Returns a promise unless the statement has started at once. */
  #startWritten(source: StatementText): Promise<void> | undefined {
    let statement: Statement | undefined;
    try {
      if (source.fault) throw source.fault;
      statement = parseStatement(source.text);
    } catch (error) {
      return this.#refuse(source, error);
    }
    if (!statement || this.stopped) return undefined;
    const used = this.#resultsUsedBy(source.text);
    const mayBeCommand = statement.head.startsWith("\\") || Object.hasOwn(SCRIPT_COMMANDS, statement.head);
    if (mayBeCommand || used.length > 0 || this.#isFull()) return this.#startInTurn(source, statement, used);
    const wait = this.#options.backpressure();
    if (wait) return wait.then(() => this.#startWritten(source));
    return void this.#run(source, statement);
  }

  async #refuse({ line, text }: StatementText, error: unknown): Promise<void> {
    if (!(await this.#awaitTurn(false))) return;
    this.#script.forgetResultsOf(text);
    this.#takeSlot()({ line, written: text, wasRead: false, ...failedWith(error) });
  }

  /** A command runs alone. Any other statement is waited for only until it has started. */
  async #startInTurn(source: StatementText, statement: Statement, used: string[]): Promise<void> {
    const { head } = statement;
    if (Object.hasOwn(SCRIPT_COMMANDS, head) && (await this.#script.lacksMethod(head)))
      statement.head = `\\${head}`;
    const standsAlone = statement.head.startsWith("\\") && statement.head !== "\\call";
    if (used.length > 0) await this.#awaitBackgroundSetting(used);
    if (!(await this.#awaitTurn(standsAlone || used.length > 0))) return;
    const running = this.#run(source, statement);
    if (standsAlone) await running;
  }

  #run(source: StatementText, statement: Statement): Promise<void> {
    const end = statement.background ? this.#endAnyTime() : this.#takeSlot();
    return this.#script.run(statement, this.#reporterFor(source, statement, end));
  }

  /** Resolves to false if the run has been stopped meanwhile. */
  async #awaitTurn(needsAllAbove: boolean): Promise<boolean> {
    while (needsAllAbove ? this.#window.length > 0 : this.#isFull()) await this.#changed();
    const wait = this.#options.backpressure();
    if (wait) await wait;
    return !this.stopped;
  }

  #resultsUsedBy(text: string): string[] {
    if (!text.includes("$")) return [];
    const { variables } = this.#script;
    return variablesIn(text.replace(ASSIGNMENT, "")).filter(
      (name) => variables.knows(name) && !variables.isGiven(name),
    );
  }

  /** A line that uses the result of a background call waits for that one. */
  async #awaitBackgroundSetting(names: string[]): Promise<void> {
    for (const { claim, done } of [...this.#script.jobs]) if (names.some(claim.holds)) await done;
  }

  #isFull(): boolean {
    const { concurrency } = this.#options;
    return (
      this.#inFlight >= concurrency ||
      this.#window.length > concurrency + MAX_WAITING ||
      this.#waitingCharacters > MAX_WAITING_CHARACTERS ||
      this.#inBackground >= MAX_IN_BACKGROUND
    );
  }

  #reporterFor({ line, text }: StatementText, { head }: Statement, end: EndLine): Reporter {
    const { client } = this.#script;
    const made: (() => unknown)[] = [];
    let callbacks: unknown[] | undefined;
    let makeCallback: (() => unknown) | undefined;
    return {
      note: (remark) => note(`line ${line}: ${remark}`),
      callback() {
        makeCallback ??= callbackMaker((event) => {
          callbacks ??= [];
          callbacks.push(event);
        });
        made.push(makeCallback() as () => unknown);
        return made.at(-1);
      },
      ended({ result, error, failure }: Outcome, task?: Task) {
        for (const callback of made) client.release(callback);
        if (task?.isQuiet && !failure) return end(undefined);
        const command = head.startsWith("\\") && task?.kind !== "call" ? head.slice(1) : undefined;
        const { method, call } = task ?? {};
        end({
          line,
          written: text,
          wasRead: task !== undefined,
          name: task && nameOf(task, head),
          method,
          command,
          id: call?.id,
          result,
          callbacks,
          error,
          failure,
        });
      },
    };
  }

  /** Keeps the next place in the output for a line that is starting. */
  #takeSlot(): EndLine {
    const slot: OutputSlot = { hasEnded: false };
    const started = performance.now();
    this.#window.push(slot);
    this.#inFlight++;
    return (ended) => {
      slot.hasEnded = true;
      slot.outcome = ended && this.#outcomeOf(ended, started);
      this.#waitingCharacters += sizeOf(slot.outcome);
      this.#inFlight--;
      while (this.#window[0]?.hasEnded) {
        const { outcome } = this.#window.shift() as OutputSlot;
        this.#waitingCharacters -= sizeOf(outcome);
        if (outcome) this.#report(outcome);
      }
      this.#wake?.();
    };
  }

  /** A background call may outlast the whole script, so no line's output waits for it. */
  #endAnyTime(): EndLine {
    const started = performance.now();
    this.#inBackground++;
    return (ended) => {
      this.#inBackground--;
      if (ended) this.#report(this.#outcomeOf(ended, started));
      this.#wake?.();
    };
  }

  #outcomeOf(ended: EndedLine, started: number): LineOutcome {
    const outcome = outcomeOf(ended, performance.now() - started);
    if (outcome.failure && this.#options.failFast) this.stop();
    return outcome;
  }

  #report(outcome: LineOutcome): void {
    try {
      this.#options.report(outcome);
    } catch (error) {
      this.#reportFailure ??= error;
      this.stop();
    }
  }

  #changed(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}
