import { fchmodSync, fstatSync, openSync, writeFileSync } from "node:fs";
import { type Fill, ifFewOmitted } from "../../lib/codec/gob/sparse-values.ts";
import { type GoType, isRecord, looksOmitted, mapParts, Tagged } from "../../lib/internal.ts";
import type { SeenValue, WatchedCall } from "../../lib/protocol/watching.ts";
import { exactBytesOf } from "../../lib/schema/recording/exact-bytes.ts";
import {
  type CallLine,
  formatGap,
  formatHeader,
  type Header,
  type TypeKeys,
} from "../../lib/schema/recording/format.ts";
import { formatCall } from "../../lib/schema/recording/marks.ts";
import { TypeLines } from "../../lib/schema/recording/type-lines.ts";
import { fileError } from "../input/text.ts";
import { reportError } from "../output/messages.ts";
import { Outlet } from "../output/outlet.ts";
import { defuse } from "../output/style.ts";
import { lineOf } from "./call-line.ts";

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
  readonly #types = new TypeLines((line) => this.#write(line));

  /** Replaces what the file holds. Fails with a usage error if it cannot be written. */
  constructor(path: string, header: Header) {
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
    if (this.hasFailed) return;
    const args = this.#keep(call.request);
    const result = this.#keep(call.reply ?? {});
    const line: CallLine & TypeKeys = lineOf(call, args.value, result.value);
    if (args.type) line.argsType = args.type;
    if (args.asSent) line.argsAsSent = true;
    if (result.type) line.resultType = result.type;
    if (result.asSent) line.resultAsSent = true;
    if (call.request.source) line.argsBytes = exactBytesOf(call.request);
    if (call.reply?.source) line.resultBytes = exactBytesOf(call.reply);
    this.#write(formatCall(line));
  }

  /** Marks where calls are missing, so that no replay takes the file for whole. */
  addGap(connection: number, why: string): void {
    this.#write(formatGap({ gap: why, connection }));
  }

  /** Omitted fields are filled in for the reader's sake, unless that would hide a zero that was sent. */
  #keep({ value, type: root }: SeenValue): Kept {
    if (!root) return { value };
    const held = new Map<string, GoType>();
    let sendsZero = false;
    const walk = (fill: Fill) => ({
      value: mapParts(value, root, (part, type) => {
        if (part instanceof Tagged && part.concrete) held.set(part.$type, part.concrete);
        if (type.kind !== "struct" || !isRecord(part)) return part;
        sendsZero ||= type.fields.some(
          (field) => Object.hasOwn(part, field.name) && looksOmitted(part[field.name], field.type),
        );
        return fill(part, type);
      }),
    });
    const filled = ifFewOmitted(walk);
    // The types in its interfaces are still needed.
    if (!filled) walk((sent) => sent);
    const type = this.#types.numberOf(root, held);
    return filled && !sendsZero ? { value: filled.value, type } : { value, type, asSent: true };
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
