import { fchmodSync, fstatSync, openSync, writeFileSync } from "node:fs";
import type { WatchedCall } from "../../../lib/protocol/watching.ts";
import { formatHeader, type RecordingHeader } from "../../../lib/recording/format.ts";
import { RecordingWriter } from "../../../lib/recording/writer.ts";
import { fileError } from "../../input/text.ts";
import { reportError } from "../../output/messages.ts";
import { Outlet } from "../../output/outlet.ts";
import { defuse } from "../../output/style.ts";

const OWNER_ONLY = 0o600;

/** Writes calls to a file. If that fails, it says so once and writes no more, so that the traffic goes on. */
export class Recorder {
  hasFailed = false;
  readonly outlet: Outlet;
  readonly #path: string;
  readonly #descriptor: number;
  readonly #writer = new RecordingWriter((line) => this.outlet.write(`${defuse(line)}\n`));

  /** Replaces what the file holds. Fails with a usage error if it cannot be written. */
  constructor(path: string, header: RecordingHeader) {
    this.#path = path;
    try {
      this.#descriptor = openSync(path, "w", OWNER_ONLY);
      // A file that was already there has kept its own mode.
      if (fstatSync(this.#descriptor).isFile()) fchmodSync(this.#descriptor, OWNER_ONLY);
      writeFileSync(this.#descriptor, `${formatHeader(header)}\n`);
      this.outlet = new Outlet(path, this.#descriptor, { failed: (error) => this.#fail(error) }, path);
    } catch (error) {
      throw fileError(`write ${path}`, error);
    }
  }

  add(call: WatchedCall): void {
    if (!this.hasFailed) this.#writer.add(call);
  }

  addGap(connection: number, why: string): void {
    this.#writer.addGap(connection, why);
  }

  #fail(error: Error): void {
    this.hasFailed = true;
    reportError(
      fileError(`write ${this.#path}`, error, "calls are still forwarded, but no more are recorded"),
    );
  }
}
