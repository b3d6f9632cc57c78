import { protocolError } from "../../base/error.ts";
import type { GobValue } from "../../codec/gob/decoder.ts";
import type { RawString } from "../../value/data/wrappers.ts";
import { type GoType, STRING, UINT } from "../../value/type/types.ts";

export interface GobHeader {
  ServiceMethod?: string | RawString;
  Seq: number | bigint;
  Error?: string | RawString;
}

const REQUEST_FIELDS = [
  { name: "ServiceMethod", type: STRING },
  { name: "Seq", type: UINT },
];

// Go ignores the names of types, so our client and our server use these names to recognise each other.

/** The name has 10 bytes, so its length is sent as a line feed. An HTTP server then answers instead of waiting. */
export const REQUEST_HEADER: GoType = { kind: "struct", name: "AnyRequest", fields: REQUEST_FIELDS };
export const RESPONSE_HEADER: GoType = {
  kind: "struct",
  name: "DescribedResponse",
  fields: [...REQUEST_FIELDS, { name: "Error", type: STRING }],
};

const isSeq = ({ name }: { name: string }) => name === "Seq";

export function asHeader({ type, value }: GobValue): GobHeader {
  const header = value as GobHeader;
  if (type.kind === "struct") {
    // Go leaves the number 0 out, and a verbatim decoder does not fill it in.
    if (header.Seq === undefined && type.fields.some(isSeq)) header.Seq = 0;
    if (typeof header.Seq === "number" || typeof header.Seq === "bigint") return header;
  }
  throw protocolError("the peer sent gob, but not a net/rpc header");
}
