import { printInBackground } from "./streams.ts";

const MAX_BUFFERED = 256 * 1024;

/** Writes lines to stdout as soon as it can, many at once when they come faster than that. */
export class LineWriter {
  #buffered = "";
  #writing: Promise<void> | undefined;
  readonly #beforeWrite: () => void;

  constructor(beforeWrite = () => {}) {
    this.#beforeWrite = beforeWrite;
  }

  /** The producer should wait for `flushed`. */
  get isFull(): boolean {
    return this.#buffered.length > MAX_BUFFERED;
  }

  get isBusy(): boolean {
    return this.#writing !== undefined;
  }

  add(line: string): void {
    this.#buffered += `${line}\n`;
    this.#writing ??= this.#write();
  }

  async flushed(): Promise<void> {
    await this.#writing;
  }

  async #write(): Promise<void> {
    while (this.#buffered) {
      const text = this.#buffered;
      this.#buffered = "";
      this.#beforeWrite();
      await printInBackground(text);
    }
    this.#writing = undefined;
  }
}
