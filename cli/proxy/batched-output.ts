const MAX_BUFFERED = 256 * 1024;

/**
 * Writes the lines of one turn of the event loop together. `write` blocks, so a slow reader slows the traffic,
 * and no line is dropped or piles up.
 */
export class BatchedOutput {
  readonly #write: (text: string) => void;
  #buffered = "";

  constructor(write: (text: string) => void) {
    this.#write = write;
  }

  add(line: string): void {
    if (this.#buffered === "") setImmediate(() => this.flush());
    this.#buffered += `${line}\n`;
    if (this.#buffered.length > MAX_BUFFERED) this.flush();
  }

  flush(): void {
    const text = this.#buffered;
    this.#buffered = "";
    if (text) this.#write(text);
  }
}
