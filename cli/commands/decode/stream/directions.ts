import { protocolError } from "../../../../lib/base/error.ts";
import type { GobValue } from "../../../../lib/codec/gob/decoder-options.ts";
import { GobReader } from "../../../../lib/codec/gob/reader.ts";
import { UndecodedValue } from "../../../../lib/codec/gob/undecoded-value.ts";
import type { GoType } from "../../../../lib/mod.ts";

export type Item = GobValue | UndecodedValue;

export const ONE_DIRECTION =
  "if this is a connection, put each direction in a file of its own: their types have the same numbers";

function headerKind(type: GoType): "request" | "response" | undefined {
  const names = type.kind === "struct" ? type.fields.map(({ name }) => name).join() : "";
  if (names === "ServiceMethod,Seq") return "request";
  return names === "ServiceMethod,Seq,Error" ? "response" : undefined;
}

function seqOf(header: Item): number {
  if (!(header instanceof UndecodedValue)) return Number((header.value as { Seq?: number }).Seq ?? 0);
  const reader = Object.assign(new GobReader(), { bytes: header.bytes, at: header.start, end: header.end });
  let field = reader.nextField(-1, 3);
  if (field === 0) {
    reader.skipBlock();
    field = reader.nextField(field, 3);
  }
  return field === 1 ? Number(reader.uint()) : 0;
}

/**
 * Each side of a net/rpc connection numbers its own types. So where they take turns in one file, a request after a
 * reply would be read by the reply's types, and its header would seem to answer a call that has not been made.
 */
export class DirectionCheck {
  /** Undefined unless the stream starts with a request. */
  #lastRequest: number | undefined;

  /** Fails with a protocol error at the first value that would be misread. `index` counts from 0. */
  check(item: Item, index: number, hasConflict: boolean): void {
    const isHeaderDue = index === 0 || (this.#lastRequest !== undefined && index % 2 === 0);
    if (!isHeaderDue) return;
    const kind = headerKind(item.type);
    if (kind === "request") this.#lastRequest = seqOf(item);
    else if (hasConflict && this.#lastRequest !== undefined && (!kind || seqOf(item) > this.#lastRequest))
      throw protocolError("both directions of a net/rpc connection are mixed here", ONE_DIRECTION);
  }
}
