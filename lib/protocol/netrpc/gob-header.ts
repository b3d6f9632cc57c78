import type { ByteWriter } from "../../codec/byte-writer.ts";
import type { GobValue } from "../../codec/gob/decoder.ts";
import type { GobValueWriter } from "../../codec/gob/value-writer.ts";
import { closeBlock, openBlock, writeInt, writeString, writeUint } from "../../codec/gob/writer.ts";
import { protocolError } from "../../error.ts";
import { type GoType, STRING, UINT } from "../../value/types.ts";
import type { RawString } from "../../value/wrappers.ts";

export interface Header {
  ServiceMethod?: string | RawString;
  Seq: number | bigint;
  Error?: string | RawString;
}

const REQUEST_FIELDS = [
  { name: "ServiceMethod", type: STRING },
  { name: "Seq", type: UINT },
];

// Go ignores the names of types, so these tell our two ends that the other is ours.

/** Its name's length is a line feed on the wire, which makes an HTTP server answer at once instead of waiting. */
export const REQUEST_HEADER: GoType = { kind: "struct", name: "AnyRequest", fields: REQUEST_FIELDS };
export const RESPONSE_HEADER: GoType = {
  kind: "struct",
  name: "DescribedResponse",
  fields: [...REQUEST_FIELDS, { name: "Error", type: STRING }],
};

export function asHeader({ type, value }: GobValue): Header {
  const { Seq } = value as Partial<Header>;
  if (type.kind === "struct" && (typeof Seq === "number" || typeof Seq === "bigint")) return value as Header;
  throw protocolError("the peer sent gob, but not a net/rpc header");
}

/** Writes a header, then the body that `writer` has staged. */
export class MessageWriter {
  readonly #writer: GobValueWriter;
  readonly #out: ByteWriter;
  readonly #headerId: number;

  constructor(writer: GobValueWriter, out: ByteWriter, header: GoType) {
    this.#writer = writer;
    this.#out = out;
    this.#headerId = writer.types.idOf(header);
    writer.define(out);
  }

  write(method: string | RawString, seq: number | bigint, error?: string): void {
    const out = this.#out;
    const start = openBlock(out);
    writeInt(out, this.#headerId);
    out.byte(1);
    writeString(out, method);
    out.byte(1);
    writeUint(out, seq);
    if (error !== undefined) {
      out.byte(1);
      writeString(out, error);
    }
    out.byte(0);
    closeBlock(out, start);
    this.#writer.commit(out);
  }
}
