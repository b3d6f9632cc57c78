import { closeSync, fstatSync, openSync, statSync, writeSync } from "node:fs";
import { relative } from "node:path";
import { messageOf } from "../../lib/base/error.ts";
import { catchEndSignals } from "../app/interrupt.ts";
import { fileError, withFileErrors } from "../input/files.ts";
import { EXIT, ExpectationError, usageError } from "../output/exit-code.ts";
import { errorFields, note } from "../output/messages.ts";
import { sanitize } from "../output/style.ts";

/** The totals come first in the file but are known last, so room is left for them. */
const TOTALS_WIDTH = 120;
const FLUSH_SIZE = 64 * 1024;
const MAX_NAMES = 100_000;
export const ENDED_EARLY = "the run ended early";

function escapeXml(text: string): string {
  const legal = sanitize(text.toWellFormed()).replace(/[\ufffe\uffff]/g, "\ufffd");
  return legal.replace(/[&<>"\n]/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** Jenkins takes what precedes a dot for a package. Input from a pipe has no name, so it takes that of its report. */
function classNameOf(source: string, report: string): string {
  const isPiped = source === "stdin" || /^\/(dev|proc)\//.test(source);
  return relative(".", isPiped ? report : source).replaceAll(".", "_");
}

/** What the report keeps of a statement. */
export interface TestCase {
  line: number;
  /** Its method or command. */
  name: string | undefined;
  /** As the script has it, before any variable is filled in. */
  written: string;
  failure: unknown;
  milliseconds: number;
}

/** FNV-1a. */
function hashOfLine(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

/** A JUnit XML report, written as it goes. */
export class JunitReport {
  isClosed = false;
  readonly #path: string;
  readonly #descriptor: number;
  readonly #suite: string;
  readonly #className: string;
  /** How often each name has been used. */
  readonly #uses = new Map<string, number>();
  readonly #started = performance.now();
  readonly #totals = { tests: 0, failures: 0, errors: 0 };
  #buffered = "";
  #hasWriteFailed = false;

  constructor(path: string, suite: string) {
    this.#path = path;
    this.#descriptor = withFileErrors(`write ${path}`, () => openSync(path, "w"));
    if (!fstatSync(this.#descriptor).isFile())
      throw usageError(`--junit needs a regular file, and ${path} is not one`);
    this.#suite = escapeXml(suite);
    this.#className = escapeXml(classNameOf(suite, path));
    // Written now, so that a full disk shows before any call is made.
    this.#buffered = this.#head();
    this.#flush();
  }

  add(outcome: TestCase): void {
    const { line, failure, milliseconds } = outcome;
    const name = escapeXml(this.#nameOf(outcome));
    let detail = "";
    this.#totals.tests++;
    if (failure) {
      const { code, outcome: fate } = errorFields(failure);
      const kind = failure instanceof ExpectationError || code === "remote" ? "failure" : "error";
      const message = escapeXml(messageOf(failure) + (fate === "unknown" ? " (the outcome is unknown)" : ""));
      this.#totals[`${kind}s`]++;
      detail = `<${kind} type="${code}" message="${message}">line ${line}: ${message}</${kind}>`;
    }
    const time = (milliseconds / 1000).toFixed(4);
    this.#buffered += `<testcase classname="${this.#className}" name="${name}" line="${line}" time="${time}">${detail}</testcase>\n`;
    if (this.#buffered.length > FLUSH_SIZE) this.#flush();
  }

  /** Calls that were not made must not vanish from a report that is otherwise green. */
  addSkipped(remark: string): void {
    this.#totals.tests++;
    this.#buffered += `<testcase classname="${this.#className}" name="calls that were not replayed"><skipped message="${escapeXml(remark)}"/></testcase>\n`;
  }

  /** A `problem` with the run as a whole is an error of its own: a run that was cut short or empty must not look green. */
  close(problem?: string): void {
    if (problem) {
      this.#totals.tests++;
      this.#totals.errors++;
      this.#buffered += `<testcase classname="${this.#className}" name="the whole input"><error message="${escapeXml(problem)}"/></testcase>\n`;
    }
    this.isClosed = true;
    this.#buffered += "</testsuite>\n</testsuites>\n";
    this.#flush();
    // As bytes: Deno ignores the position of a string.
    const head = Buffer.from(this.#head());
    this.#writing(() => writeSync(this.#descriptor, head, 0, head.length, 0));
    closeSync(this.#descriptor);
  }

  /**
   * CI tracks a test by its name, so the name has no line number. It has no argument either, since that may be a
   * secret.
   */
  #nameOf({ name: method = "unreadable", written, line }: TestCase): string {
    const name = `${method} ${hashOfLine(written.trim()).toString(16).padStart(8, "0")}`;
    // Past this many names, memory stays flat only if the line tells them apart.
    if (this.#uses.size === MAX_NAMES && !this.#uses.has(name)) return `${name} at line ${line}`;
    const uses = (this.#uses.get(name) ?? 0) + 1;
    this.#uses.set(name, uses);
    return uses === 1 ? name : `${name} #${uses}`;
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
    const bytes = Buffer.from(this.#buffered);
    this.#buffered = "";
    // Once a write has failed, the rest would only make a damaged report look whole.
    if (this.#hasWriteFailed) return;
    this.#writing(() => {
      for (let done = 0; done < bytes.length; ) done += writeSync(this.#descriptor, bytes, done);
    });
  }

  #writing(write: () => void): void {
    try {
      write();
    } catch (error) {
      this.#hasWriteFailed = true;
      throw fileError(`write ${this.#path}`, error);
    }
  }
}

function isSameFile(report: string, input: string): boolean {
  const [a, b] = [report, input].map((path) =>
    path === "-" ? fstatSync(0) : statSync(path, { throwIfNoEntry: false }),
  );
  return a?.isFile() === true && a.ino === b?.ino && a.dev === b.dev;
}

/** A run that ends in any other way than by reaching its last line says so in its report. */
export function openReport(path: string, input: string): JunitReport {
  if (isSameFile(path, input)) throw usageError("--junit would overwrite the input");
  const report = new JunitReport(path, input === "-" ? "stdin" : input);
  catchEndSignals();
  process.on("exit", (code) => {
    if (report.isClosed) return;
    // A closed pipe is no failure in itself, but the exit code must not contradict the report.
    if (!code) process.exitCode = EXIT.connection;
    try {
      report.close(ENDED_EARLY);
    } catch (error) {
      note(messageOf(error));
    }
  });
  return report;
}
