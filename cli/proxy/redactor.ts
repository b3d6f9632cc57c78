import type { Metadata } from "../../lib/internal.ts";
import type { CallLine } from "../../lib/schema/recording/format.ts";
import { asPrinted, isObject } from "../input/path.ts";
import { FieldPaths, type Part } from "../recording/field-paths.ts";

/** A shorter text would be found inside ordinary words. */
const SHORTEST_QUOTED = 4;

function textsIn(value: unknown): string[] {
  if (typeof value === "string") return value.length >= SHORTEST_QUOTED ? [value] : [];
  return isObject(value) || Array.isArray(value) ? Object.values(value).flatMap(textsIn) : [];
}

/** Hides the fields that the user named, and those in which the protocol carries credentials. */
export class Redactor {
  readonly #named: FieldPaths;
  readonly #credentials: FieldPaths;
  /** The texts hidden in the current line. */
  #hidden: string[] = [];

  constructor(paths: string[] | undefined, secretFields: readonly string[] | undefined) {
    // An empty field holds no secret, and left as it is, its call can be replayed.
    const shouldHide = (value: unknown) => {
      this.#hidden = this.#hidden.concat(textsIn(value));
      return value !== "" && value !== null;
    };
    this.#named = new FieldPaths(paths, { everywhere: true, shouldHide });
    this.#credentials = new FieldPaths(secretFields, { everywhere: true, shouldHide });
  }

  get unmatched(): string[] {
    return this.#named.unmatched;
  }

  redact(line: CallLine): CallLine {
    if (this.#named.isEmpty && this.#credentials.isEmpty) return line;
    this.#hidden = [];
    const redacted = {
      ...line,
      args: this.#hide(line.args, "args"),
      result: this.#hide(line.result, "result"),
      errorData: this.#hide(line.errorData, "result"),
      metadata: this.#hide(line.metadata, "metadata") as Metadata | undefined,
      replyMetadata: this.#hide(line.replyMetadata, "metadata") as Metadata | undefined,
    };
    // A server may quote what it refuses.
    for (const text of this.#hidden) redacted.error = redacted.error?.replaceAll(text, "***");
    return redacted;
  }

  #hide(value: unknown, part: Part): unknown {
    return value === undefined
      ? undefined
      : this.#credentials.hide(this.#named.hide(asPrinted(value), part), part);
  }
}
