import { fchmodSync, fstatSync, openSync, writeFileSync } from "node:fs";
import type { WatchedCall } from "../../../lib/protocol/watching.ts";
import { formatHeader, type RecordingHeader } from "../../../lib/recording/format.ts";
import { RecordingWriter } from "../../../lib/recording/writer.ts";
import { fileError, withFileErrors } from "../../input/files.ts";
import { reportError } from "../../output/messages.ts";
import { sanitize } from "../../output/style.ts";
import { WriteQueue } from "../../output/write-queue.ts";

const OWNER_ONLY = 0o600;

/** Writes calls to a file. If that fails, it says so once and writes no more, so that the traffic goes on. */
export class RecordingFile {
  hasFailed = false;
  readonly queue: WriteQueue;
  readonly #writer = new RecordingWriter((line) => this.queue.write(`${sanitize(line)}\n`));

  /** Replaces what the file holds. Fails with a usage error if it cannot be written. */
  constructor(path: string, header: RecordingHeader) {
    const failed = (error: Error) => {
      this.hasFailed = true;
      reportError(fileError(`write ${path}`, error, "calls are still forwarded, but no more are recorded"));
    };
    this.queue = withFileErrors(`write ${path}`, () => {
      const descriptor = openSync(path, "w", OWNER_ONLY);
      // A file that was already there has kept its own mode.
      if (fstatSync(descriptor).isFile()) fchmodSync(descriptor, OWNER_ONLY);
      writeFileSync(descriptor, `${formatHeader(header)}\n`);
      return new WriteQueue(path, descriptor, { failed }, path);
    });
  }

  add(call: WatchedCall): void {
    if (!this.hasFailed) this.#writer.add(call);
  }

  addGap(connection: number, why: string): void {
    this.#writer.addGap(connection, why);
  }
}
