import type { Line } from "../../../lib/codec/text.ts";
import type { Client, RpcError } from "../../../lib/mod.ts";
import type { ArgumentSyntax } from "../../input/arguments.ts";
import { sentAsText } from "../../input/line-words.ts";
import { callbackMaker, isStream, streamValues } from "../../output/events.ts";
import { markAsSent, recordCall } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { type Expectation, judgeError, judgeReply } from "../../script/expectation.ts";
import { assignedBy } from "../../script/line.ts";
import { LAST, ScriptVariables } from "../../script/variables.ts";
import { type BatchJob, parseJob, variablesIn } from "./job.ts";
import { type LineOutcome, type LineRun, outcomeOf } from "./outcome.ts";
import type { Replay } from "./replay.ts";
import { type CallText, StatementReader } from "./statements.ts";

export interface RunOptions {
  concurrency: number;
  failFast: boolean;
  syntax: ArgumentSyntax;
  /** The values of `--var`. */
  variables: Map<string, unknown>;
  /** Given the first line, opens the replay of the recording that it starts, if it starts one. */
  replayOf(firstLine: string): Promise<Replay> | undefined;
  /** Turns what a line expects into what is checked. */
  adjustExpectation(expectation: Expectation, method: string): Expectation;
  /** Gets every outcome in input order, as soon as its turn has come. */
  report(outcome: LineOutcome): void;
  /** Returns a promise while the reports cannot keep up. */
  backpressure(): Promise<void> | undefined;
}

/** How many finished calls may wait behind a slow one, and how much output. This keeps memory flat. */
const MAX_WAITING = 4096;
const MAX_WAITING_CHARACTERS = 32 * 1024 * 1024;

/** A line's place in the output. It is empty until the line has ended. */
interface OutputSlot {
  outcome?: LineOutcome;
}

/** Runs lines with a bounded number of calls in flight. */
export class BatchRunner {
  /** No more lines are started. */
  stopped = false;
  readonly #client: Client;
  readonly #options: RunOptions;
  readonly #variables = new ScriptVariables();
  readonly #syntax: ArgumentSyntax;
  readonly #statements = new StatementReader();
  readonly #quotedVariables = new Set<string>();
  readonly #window: OutputSlot[] = [];
  #waitingCharacters = 0;
  /** What the first report that failed threw. */
  #reportFailure: unknown;
  #replay: Replay | undefined;
  #inFlight = 0;
  #lineNumber = 0;
  #lineBeingRead = 0;
  #wake: (() => void) | undefined;
  #onStop: (() => void) | undefined;

  constructor(client: Client, options: RunOptions) {
    this.#client = client;
    this.#options = options;
    this.#variables.give(options.variables);
    this.#syntax = {
      ...options.syntax,
      keepsQuotes: true,
      variable: this.#variables.resolve,
      isVariable: this.#variables.knows,
      takesAsText: (doubt) => this.#takesAsText(doubt),
    };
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
      for (const call of this.#statements.end()) await this.#startWritten(call);
    } finally {
      while (this.#window.length > 0) await this.#changed();
    }
    if (this.#reportFailure) throw this.#reportFailure;
  }

  async #runLines(lines: Line[]): Promise<void> {
    for (const line of lines) {
      if (this.stopped) return;
      const number = ++this.#lineNumber;
      if (number === 1 && typeof line === "string") this.#replay = await this.#options.replayOf(line);
      for (const call of this.#replay ? [] : this.#statements.add(line, number))
        await this.#startWritten(call);
      if (this.#replay) await this.#startRecorded(this.#replay, line, number);
    }
  }

  async #startRecorded(replay: Replay, line: Line, number: number): Promise<void> {
    const job = replay.jobOf(line, number);
    if (job) await this.#start(number, false, (attempt) => this.#runRecorded(job, String(line), attempt));
    if (replay.isDamaged) this.stop();
  }

  #startWritten(call: CallText): Promise<void> {
    return this.#start(call.line, this.#usesResults(call.text), (attempt) => this.#runWritten(call, attempt));
  }

  /** Resolves once the call has had its turn to start, and not when it has ended. */
  async #start(line: number, needsResults: boolean, run: (attempt: LineRun) => Promise<void>): Promise<void> {
    while (needsResults ? this.#window.length > 0 : this.#isFull()) await this.#changed();
    const wait = this.#options.backpressure();
    if (wait) await wait;
    if (!this.stopped) void this.#runLine({ line }, run);
  }

  #usesResults(line: string): boolean {
    const variables = this.#variables;
    return variablesIn(line).some((name) => variables.knows(name) && !variables.isGiven(name));
  }

  #isFull(): boolean {
    const { concurrency } = this.#options;
    return (
      this.#inFlight >= concurrency ||
      this.#window.length > concurrency + MAX_WAITING ||
      this.#waitingCharacters > MAX_WAITING_CHARACTERS
    );
  }

  async #runLine(attempt: LineRun, run: (attempt: LineRun) => Promise<void>): Promise<void> {
    const slot: OutputSlot = {};
    this.#window.push(slot);
    this.#inFlight++;
    const started = performance.now();
    await run(attempt);
    slot.outcome = outcomeOf(attempt, performance.now() - started);
    this.#waitingCharacters += slot.outcome.text.length;
    this.#inFlight--;
    if (slot.outcome.failure && this.#options.failFast) this.stop();
    this.#reportInOrder();
    this.#wake?.();
  }

  async #runWritten(call: CallText, attempt: LineRun): Promise<void> {
    const callbacks: (() => unknown)[] = [];
    attempt.written = call.text;
    const job = this.#read(call, attempt, callbacks);
    // The variables are claimed after the line is read, since it may use the values that it replaces.
    const claim = this.#variables.claim([LAST, ...assignedBy(call.text)]);
    if (job)
      await this.#call(
        { ...job, expectation: this.#options.adjustExpectation(job.expectation, job.method) },
        attempt,
      );
    if (attempt.error) claim.fail();
    else claim.fulfil(attempt.result);
    for (const callback of callbacks) this.#client.release(callback);
  }

  async #runRecorded(job: BatchJob, written: string, attempt: LineRun): Promise<void> {
    attempt.written = written;
    attempt.job = job;
    const refusal = await job.refusal?.().catch((error: unknown) => error);
    if (!refusal) return this.#call(job, attempt);
    attempt.error = attempt.failure = refusal;
    recordCall(refusal);
  }

  #read(
    { line, text, fault }: CallText,
    attempt: LineRun,
    callbacks: (() => unknown)[],
  ): BatchJob | undefined {
    try {
      if (fault) throw fault;
      this.#lineBeingRead = line;
      attempt.job = parseJob(
        text,
        this.#syntax.positional ? this.#withCallbacks(attempt, callbacks) : this.#syntax,
      );
      if (text.includes("${")) this.#noteQuotedVariables(text);
    } catch (error) {
      attempt.error = attempt.failure = error;
    }
    return attempt.job;
  }

  /** Other tools fill in a variable inside a string, so someone may well expect that. */
  #noteQuotedVariables(text: string): void {
    const inStrings = text.match(/"(?:[^"\\]|\\.)*"/g)?.flatMap(variablesIn) ?? [];
    for (const name of inStrings.filter((each) => this.#variables.hasNames && this.#variables.knows(each))) {
      if (this.#quotedVariables.has(name)) continue;
      this.#quotedVariables.add(name);
      note(
        `line ${this.#lineBeingRead}: \${${name}} is in quotes, so it is text; for its value, write it with no quotes`,
      );
    }
  }

  async #call(job: BatchJob, attempt: LineRun): Promise<void> {
    const { method, args, options, expectation, client = this.#client } = job;
    let isAnswered = false;
    try {
      const reply = await client.call(method, args, options);
      isAnswered = true;
      attempt.result = reply;
      if (isStream(reply)) {
        const values: unknown[] = [];
        attempt.result = values;
        for await (const value of streamValues(reply)) values.push(value);
      }
      attempt.failure = judgeReply(expectation, attempt.result);
      if (job.show) attempt.result = job.show(attempt.result);
    } catch (thrown) {
      const error = job.showError?.(thrown) ?? thrown;
      attempt.error = isAnswered ? markAsSent(error) : error;
      attempt.failure = judgeError(expectation, attempt.error);
    }
    recordCall(attempt.error);
  }

  #withCallbacks(attempt: LineRun, callbacks: (() => unknown)[]): ArgumentSyntax {
    const make = callbackMaker((event) => {
      attempt.callbacks ??= [];
      attempt.callbacks.push(event);
    });
    return { ...this.#syntax, callback: () => callbacks[callbacks.push(make() as () => unknown) - 1] };
  }

  /** An exported session names no variable, and may hold such words as they were typed and sent. */
  #takesAsText(doubt: RpcError): boolean {
    if (this.#variables.hasNames) return false;
    note(`line ${this.#lineBeingRead}: ${sentAsText(doubt)}`);
    return true;
  }

  #reportInOrder(): void {
    for (let next = this.#window[0]?.outcome; next; next = this.#window[0]?.outcome) {
      this.#window.shift();
      this.#waitingCharacters -= next.text.length;
      try {
        this.#options.report(next);
      } catch (error) {
        this.#reportFailure ??= error;
        this.stop();
      }
    }
  }

  #changed(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}
