import { fchmodSync, fstatSync, openSync, writeFileSync } from "node:fs";
import {
  filledIn,
  type GoType,
  isRecord,
  looksOmitted,
  mapParts,
  stringifyJson,
  Tagged,
} from "../../lib/internal.ts";
import type { SeenValue } from "../../lib/protocol/watching.ts";
import type { WatchedCall } from "../../lib/proxy/call-tracker.ts";
import { exactBytesOf } from "../../lib/schema/recording/exact-bytes.ts";
import {
  type CallLine,
  formatHeader,
  holdsRedacted,
  type TypeKeys,
} from "../../lib/schema/recording/format.ts";
import { TypeLines } from "../../lib/schema/recording/type-lines.ts";
import { fileError } from "../input/text.ts";
import { reportError } from "../output/messages.ts";
import { Outlet } from "../output/outlet.ts";
import { defuse } from "../output/style.ts";
import { lineOf } from "./call-line.ts";
import type { Redactor } from "./redactor.ts";

const OWNER_ONLY = 0o600;

/** A value as a recording holds it. */
interface Kept {
  value: unknown;
  type?: number;
  asSent?: true;
}

/** Writes calls to a file. If that fails, it says so once and writes no more, so that the traffic goes on. */
export class Recorder {
  hasFailed = false;
  readonly outlet: Outlet;
  readonly #path: string;
  readonly #descriptor: number;
  readonly #redactor: Redactor;
  readonly #types = new TypeLines((line) => this.#write(line));

  /** Replaces what the file holds. Fails with a usage error if it cannot be written. */
  constructor(path: string, protocol: string, redactor: Redactor) {
    this.#path = path;
    this.#redactor = redactor;
    try {
      this.#descriptor = openSync(path, "w", OWNER_ONLY);
      // A file that was already there has kept its own mode.
      if (fstatSync(this.#descriptor).isFile()) fchmodSync(this.#descriptor, OWNER_ONLY);
      writeFileSync(this.#descriptor, `${formatHeader(protocol)}\n`);
      this.outlet = new Outlet(path, this.#descriptor, { failed: (error) => this.#fail(error) }, path);
    } catch (error) {
      throw fileError(`write ${path}`, error);
    }
  }

  add(call: WatchedCall): void {
    if (this.hasFailed) return;
    const args = this.#keep(call.request);
    const result = this.#keep(call.reply ?? {});
    const line: CallLine & TypeKeys = this.#redactor.redact(lineOf(call, args.value, result.value));
    if (args.type) line.argsType = args.type;
    if (args.asSent) line.argsAsSent = true;
    if (result.type) line.resultType = result.type;
    if (result.asSent) line.resultAsSent = true;
    // The bytes would hold what was hidden.
    if (call.request.source && !holdsRedacted(line.args)) line.argsBytes = exactBytesOf(call.request);
    if (call.reply?.source && !holdsRedacted(line.result)) line.resultBytes = exactBytesOf(call.reply);
    this.#write(stringifyJson(line));
  }

  /** Omitted fields are filled in for the reader's sake, unless that would hide a zero that was sent. */
  #keep({ value, type: root }: SeenValue): Kept {
    if (!root) return { value };
    const held = new Map<string, GoType>();
    let sendsZero = false;
    const filled = mapParts(value, root, (part, type) => {
      if (part instanceof Tagged && part.concrete) held.set(part.$type, part.concrete);
      if (type.kind !== "struct" || !isRecord(part)) return part;
      sendsZero ||= type.fields.some(
        (field) => Object.hasOwn(part, field.name) && looksOmitted(part[field.name], field.type),
      );
      return filledIn(part, type);
    });
    const type = this.#types.numberOf(root, held);
    return sendsZero ? { value, type, asSent: true } : { value: filled, type };
  }

  #write(line: string): void {
    this.outlet.write(`${defuse(line)}\n`);
  }

  #fail(error: Error): void {
    this.hasFailed = true;
    reportError(
      fileError(`write ${this.#path}`, error, "calls are still forwarded, but no more are recorded"),
    );
  }
}
