import type { Client } from "../../lib/mod.ts";
import { judgeError, judgeReply } from "../expectation.ts";
import type { ArgumentSyntax } from "../input/arguments.ts";
import { Variables } from "../input/line.ts";
import { notText } from "../input/text.ts";
import { callbackMaker, isStream, valuesOf } from "../output/events.ts";
import { isBlank, type Job, parseJob } from "./job.ts";

/** What one line came to. */
export interface Outcome {
  line: number;
  job?: Job;
  result?: unknown;
  /** The invocations of its callbacks, up to the reply. */
  callbacks?: unknown[];
  /** The call's own error, expected or not. */
  error?: unknown;
  /** Why the line counts as failed. */
  failure?: unknown;
  milliseconds: number;
  done: boolean;
}

export interface RunOptions {
  concurrency: number;
  failFast: boolean;
  syntax: ArgumentSyntax;
  /** Gets every outcome in input order, as soon as its turn has come. */
  report(outcome: Outcome): void;
  /** Returns a promise while the reports cannot keep up. */
  backpressure(): Promise<void> | undefined;
}

/** How many finished calls may wait behind a slow one. This keeps memory flat. */
const MAX_WAITING = 4096;

/** Runs lines with a bounded number of calls in flight. */
export class BatchRunner {
  /** No more lines are started. */
  stopped = false;
  readonly #client: Client;
  readonly #options: RunOptions;
  readonly #variables = new Variables();
  readonly #syntax: ArgumentSyntax;
  readonly #window: Outcome[] = [];
  #inFlight = 0;
  #lineNumber = 0;
  #wake: (() => void) | undefined;
  #onStop: (() => void) | undefined;

  constructor(client: Client, options: RunOptions) {
    this.#client = client;
    this.#options = options;
    this.#syntax = { ...options.syntax, keepsQuotes: true, variable: this.#variables.resolve };
  }

  stop(): void {
    this.stopped = true;
    this.#onStop?.();
  }

  async run(groups: AsyncIterator<(string | undefined)[]>): Promise<void> {
    try {
      while (!this.stopped) {
        // The input may be a pipe that stays open, and must not keep a stopped run waiting.
        const group = await new Promise<IteratorResult<(string | undefined)[]> | undefined>(
          (resolve, reject) => {
            this.#onStop = () => resolve(undefined);
            groups.next().then(resolve, reject);
          },
        );
        if (!group || group.done) break;
        await this.#runLines(group.value);
      }
    } finally {
      while (this.#window.length > 0) await this.#changed();
    }
  }

  async #runLines(lines: (string | undefined)[]): Promise<void> {
    const { concurrency, backpressure } = this.#options;
    for (const text of lines) {
      this.#lineNumber++;
      if (text !== undefined && isBlank(text)) continue;
      // A line that uses a result waits for the lines above it.
      const limit =
        text?.includes("$") && /(^|[\s=:,[])\$[A-Za-z_]/.test(text) ? 0 : concurrency + MAX_WAITING;
      while (this.#inFlight >= concurrency || this.#window.length > limit) await this.#changed();
      const wait = backpressure();
      if (wait) await wait;
      if (this.stopped) return;
      this.#inFlight++;
      const outcome: Outcome = { line: this.#lineNumber, milliseconds: 0, done: false };
      this.#window.push(outcome);
      void this.#perform(text, outcome);
    }
  }

  async #perform(text: string | undefined, outcome: Outcome): Promise<void> {
    const started = performance.now();
    const served: (() => unknown)[] = [];
    try {
      if (text === undefined) throw notText("the line");
      outcome.job = parseJob(
        text,
        this.#syntax.positional ? this.#withCallbacks(outcome, served) : this.#syntax,
      );
      const reply = await this.#client.call(outcome.job.method, outcome.job.args, outcome.job.options);
      outcome.result = reply;
      if (isStream(reply)) {
        const values: unknown[] = [];
        outcome.result = values;
        for await (const value of valuesOf(reply)) values.push(value);
      }
      outcome.failure = judgeReply(outcome.job.expectation, outcome.result);
    } catch (error) {
      outcome.error = error;
      outcome.failure = judgeError(outcome.job?.expectation, error);
    }
    for (const callback of served) this.#client.release(callback);
    outcome.milliseconds = performance.now() - started;
    outcome.done = true;
    this.#inFlight--;
    if (outcome.failure && this.#options.failFast) this.stop();
    while (this.#window[0]?.done) this.#report(this.#window.shift() as Outcome);
    this.#wake?.();
  }

  #withCallbacks(outcome: Outcome, served: (() => unknown)[]): ArgumentSyntax {
    const make = callbackMaker((event) => {
      outcome.callbacks ??= [];
      outcome.callbacks.push(event);
    });
    return { ...this.#syntax, callback: () => served[served.push(make() as () => unknown) - 1] };
  }

  #report(outcome: Outcome): void {
    // After a failure the variable is unset: a later line must not run with an older result.
    for (const name of outcome.job?.variable ? ["_", outcome.job.variable] : ["_"]) {
      if (outcome.error) this.#variables.delete(name);
      else this.#variables.set(name, outcome.result);
    }
    this.#options.report(outcome);
  }

  #changed(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}
