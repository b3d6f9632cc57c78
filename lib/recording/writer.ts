import { looksOmitted, mapParts } from "../codec/gob/omitted-fields.ts";
import { type Fill, ifFewOmitted } from "../codec/gob/sparse-values.ts";
import type { SeenValue, WatchedCall } from "../protocol/watching.ts";
import { isRecord } from "../value/data/shapes.ts";
import { Tagged } from "../value/data/wrappers.ts";
import type { GoType } from "../value/type/types.ts";
import { lineOf } from "./call-line.ts";
import { exactBytesOf } from "./exact-bytes.ts";
import { type CallLine, formatGap, type TypeKeys } from "./format.ts";
import { formatCall } from "./marks.ts";
import { TypeLines } from "./type-lines.ts";

/** A value as a recording holds it. */
interface Kept {
  value: unknown;
  type?: number;
  asSent?: true;
}

/** Turns watched calls into the lines that follow a recording's header. */
export class RecordingWriter {
  readonly #write: (line: string) => void;
  readonly #types: TypeLines;

  constructor(write: (line: string) => void) {
    this.#write = write;
    this.#types = new TypeLines(write);
  }

  add(call: WatchedCall): void {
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
    // The value is too sparse to fill in, but must still be walked to find the types in its interfaces.
    if (!filled) walk((sent) => sent);
    const type = this.#types.numberOf(root, held);
    return filled && !sendsZero ? { value: filled.value, type } : { value, type, asSent: true };
  }
}
