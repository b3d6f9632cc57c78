import { type Metadata, mapLeaves } from "../../lib/internal.ts";
import type { CallLine } from "../../lib/schema/recording/format.ts";
import { numberKey } from "../differences.ts";
import { asPrinted, isObject } from "../input/path.ts";
import { FieldPaths, type Part } from "../recording/field-paths.ts";
import { quotationsOf } from "./quotations.ts";

/** A shorter text would be found inside ordinary words. */
const SHORTEST_QUOTED = 4;

function textsIn(value: unknown): string[] {
  const isPrintable = typeof value === "string" || numberKey(value) !== undefined;
  if (isPrintable) return String(value).length >= SHORTEST_QUOTED ? [String(value)] : [];
  return isObject(value) || Array.isArray(value) ? Object.values(value).flatMap(textsIn) : [];
}

/** An error's text or data without the secrets. The longest goes first, since one may hold another. */
function masked(error: unknown, secrets: string[]): unknown {
  const quotations = [...new Set(secrets.flatMap(quotationsOf))].sort((a, b) => b.length - a.length);
  const mask = (text: string) => quotations.reduce((rest, each) => rest.replaceAll(each, "***"), text);
  return mapLeaves(error, (leaf) => (typeof leaf === "string" ? mask(leaf) : leaf));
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
    if (redacted.error === undefined) return redacted;
    const error = masked(redacted.error, this.#hidden) as string;
    return { ...redacted, error, errorData: masked(redacted.errorData, this.#hidden) };
  }

  #hide(value: unknown, part: Part): unknown {
    return value === undefined
      ? undefined
      : this.#credentials.hide(this.#named.hide(asPrinted(value), part), part);
  }
}
