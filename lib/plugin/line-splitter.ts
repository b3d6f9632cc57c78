/** In characters. A longer line is passed on in pieces. */
const LONGEST_LINE = 64 * 1024;

/** Turns a program's output into lines, in bounded memory. */
export class LineSplitter {
  readonly #onLine: (line: string) => void;
  readonly #decoder = new TextDecoder();
  #partial = "";

  constructor(onLine: (line: string) => void) {
    this.#onLine = onLine;
  }

  push(bytes: Uint8Array): void {
    const lines = (this.#partial + this.#decoder.decode(bytes, { stream: true })).split(/\r?\n/);
    this.#partial = lines.pop() as string;
    for (const line of lines) this.#onLine(line);
    if (this.#partial.length >= LONGEST_LINE) this.flush();
  }

  /** Passes on a last line that has no line feed. */
  flush(): void {
    const line = this.#partial;
    this.#partial = "";
    if (line !== "") this.#onLine(line);
  }
}
