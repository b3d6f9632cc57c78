import {
  appendFileSync,
  chmodSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { attempt } from "../../../../lib/base/error.ts";
import { sleepSync } from "../../../system/builtins.ts";
import { mayHoldSecret } from "./secrets.ts";

const MAX_FILE_BYTES = 1024 * 1024;
const MAX_ENTRY_LENGTH = 32 * 1024;
const STALE_LOCK_MS = 2000;
const LOCK_RETRY_MS = 2;
const PRIVATE_FILE = 0o600;
const PRIVATE_FOLDER = 0o700;

export function historyPath(): string {
  const state = process.env.XDG_STATE_HOME;
  return join(state && isAbsolute(state) ? state : join(homedir(), ".local", "state"), "rpc", "history");
}

function parseEntry(line: string): string[] {
  const entry = attempt(() => JSON.parse(line));
  return typeof entry === "string" ? [entry] : [];
}

/** Lines typed in this and earlier runs. The file has one JSON string a line, oldest first. */
export class History {
  readonly entries: string[] = [];
  readonly #path: string | undefined;
  #warn: ((problem: string) => void) | undefined;

  /** With no path, it lasts for this run only. `warn` is told once if the file cannot be used. */
  constructor(path?: string, warn?: (problem: string) => void) {
    this.#path = path;
    this.#warn = warn;
    if (path)
      this.#attempt(() =>
        this.entries.push(...this.#read(path).split("\n").flatMap(parseEntry).slice(-50_000)),
      );
  }

  add(line: string): void {
    if (/^\s|^$/.test(line) || mayHoldSecret(line) || line === this.entries.at(-1)) return;
    this.entries.push(line);
    const path = this.#path;
    if (path && line.length <= MAX_ENTRY_LENGTH) this.#attempt(() => this.#append(path, line));
  }

  /** The newest entry that goes on from `prefix`. */
  suggest(prefix: string): string | undefined {
    if (!prefix) return undefined;
    return this.entries.findLast(
      (entry) => entry !== prefix && entry.startsWith(prefix) && !entry.includes("\n"),
    );
  }

  /** The index of the newest entry before `before` that contains `query`, or -1. */
  search(query: string, before: number): number {
    const skipped = this.entries[before];
    return this.entries.findLastIndex(
      (entry, index) =>
        index < before && entry !== skipped && entry.toLowerCase().includes(query.toLowerCase()),
    );
  }

  #read(path: string): string {
    return statSync(path, { throwIfNoEntry: false }) ? readFileSync(path, "utf8") : "";
  }

  #append(path: string, line: string): void {
    mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
    withLock(`${path}.lock`, () => {
      const stored = this.#read(path);
      // A run that was killed may have left half a line.
      const record = `${stored === "" || stored.endsWith("\n") ? "" : "\n"}${JSON.stringify(line)}\n`;
      const all = Buffer.from(stored + record);
      if (all.length <= MAX_FILE_BYTES) appendFileSync(path, record, { mode: PRIVATE_FILE });
      else {
        writeFileSync(`${path}.new`, all.subarray(all.indexOf("\n", all.length - MAX_FILE_BYTES / 2) + 1), {
          mode: PRIVATE_FILE,
        });
        renameSync(`${path}.new`, path);
      }
      if (statSync(path).isFile()) chmodSync(path, PRIVATE_FILE);
    });
  }

  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#warn?.(`history is not being kept: ${(error as Error).message}`);
      this.#warn = undefined;
    }
  }
}

/** Without it, one REPL could append a line just as another replaces the file with its newer half. */
function withLock(folder: string, work: () => void): void {
  for (; ; sleepSync(LOCK_RETRY_MS)) {
    try {
      mkdirSync(folder);
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
      const since = statSync(folder, { throwIfNoEntry: false })?.mtimeMs;
      // Its holder has died, and it is now ours.
      if (since !== undefined && Math.abs(Date.now() - since) > STALE_LOCK_MS) break;
    }
  }
  try {
    work();
  } finally {
    rmdirSync(folder);
  }
}
