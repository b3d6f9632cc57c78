import { GobPrinter } from "../../lib/codec/gob/print/printer.ts";
import type { UndecodedValue } from "../../lib/codec/gob/undecoded-value.ts";
import { JsonWriter } from "../../lib/codec/json-writer.ts";
import { print } from "./streams.ts";
import { sanitize } from "./style.ts";

/** Prints gob values to stdout as `formatJson` would, straight from their bytes. It cannot pause: see `printBlocking`. */
export class GobLines {
  readonly #out: JsonWriter;
  readonly #printer: GobPrinter;
  /** How much of what waits to be written is whole lines. */
  #finished = 0;

  constructor(indent: number, maxMessageSize: number | undefined) {
    this.#out = new JsonWriter({ indent, sanitize }, (bytes) => {
      this.#finished = 0;
      print(bytes);
    });
    this.#printer = new GobPrinter(this.#out, maxMessageSize);
  }

  add(value: UndecodedValue): void {
    this.#printer.print(value);
    this.#out.ascii("\n");
    this.#finished = this.#out.length;
  }

  /** Leaves out what it can of a value that failed, as one may for want of stack. */
  flush(): void {
    this.#out.length = this.#finished;
    this.#out.flush();
  }
}
