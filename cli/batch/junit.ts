import { closeSync, fstatSync, openSync, writeSync } from "node:fs";
import { ExpectationError, usageError } from "../exit-code.ts";
import { fileError } from "../input/text.ts";
import { errorFields, messageOf } from "../output/messages.ts";
import { defuse } from "../output/style.ts";
import type { Outcome } from "./runner.ts";

/** The totals come first in the file but are known last, so room is left for them. */
const TOTALS_WIDTH = 120;
const FLUSH_SIZE = 64 * 1024;

function escapeXml(text: string): string {
  const legal = defuse(text.toWellFormed()).replace(/[\ufffe\uffff]/g, "\ufffd");
  return legal.replace(/[&<>"\n]/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** A JUnit XML report, written as it goes. */
export class JunitReport {
  readonly #descriptor: number;
  readonly #suite: string;
  readonly #started = performance.now();
  readonly #totals = { tests: 0, failures: 0, errors: 0 };
  #buffered = "";
  #closed = false;

  constructor(path: string, suite: string) {
    try {
      this.#descriptor = openSync(path, "w");
    } catch (error) {
      throw fileError(`write ${path}`, error);
    }
    if (!fstatSync(this.#descriptor).isFile())
      throw usageError(`--junit needs a regular file, and ${path} is not one`);
    this.#suite = escapeXml(suite);
    this.#buffered = this.#head();
  }

  add({ line, job, failure, milliseconds }: Outcome): void {
    const name = escapeXml(`line ${line}: ${job?.method ?? "unreadable"}`);
    let detail = "";
    this.#totals.tests++;
    if (failure) {
      const { code, outcome } = errorFields(failure);
      const kind = failure instanceof ExpectationError || code === "remote" ? "failure" : "error";
      const message = escapeXml(
        messageOf(failure) + (outcome === "unknown" ? " (the outcome is unknown)" : ""),
      );
      this.#totals[`${kind}s`]++;
      detail = `<${kind} type="${code}" message="${message}">${message}</${kind}>`;
    }
    const time = (milliseconds / 1000).toFixed(4);
    this.#buffered += `<testcase classname="${this.#suite}" name="${name}" time="${time}">${detail}</testcase>\n`;
    if (this.#buffered.length > FLUSH_SIZE) this.#flush();
  }

  /** Unless `isWhole`, the report gets an error of its own: a run that was cut short must not look green. */
  close(isWhole: boolean): void {
    if (this.#closed) return;
    if (!isWhole) {
      this.#totals.tests++;
      this.#totals.errors++;
      this.#buffered += `<testcase classname="${this.#suite}" name="the whole input"><error message="the run ended early"/></testcase>\n`;
    }
    this.#closed = true;
    this.#buffered += "</testsuite>\n</testsuites>\n";
    this.#flush();
    // As bytes: Deno ignores the position of a string.
    const head = Buffer.from(this.#head());
    writeSync(this.#descriptor, head, 0, head.length, 0);
    closeSync(this.#descriptor);
  }

  #head(): string {
    const totals = { ...this.#totals, time: ((performance.now() - this.#started) / 1000).toFixed(3) };
    const attributes = Object.entries(totals)
      .map(([name, value]) => `${name}="${value}"`)
      .join(" ")
      .padEnd(TOTALS_WIDTH);
    return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites ${attributes}>\n<testsuite name="${this.#suite}" ${attributes}>\n`;
  }

  #flush(): void {
    writeSync(this.#descriptor, this.#buffered);
    this.#buffered = "";
  }
}
