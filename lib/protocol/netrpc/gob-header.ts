import { protocolError } from "../../base/error.ts";
import type { GobValue } from "../../codec/gob/decoder.ts";
import type { RawString } from "../../value/data/wrappers.ts";
import { type GoType, STRING, UINT } from "../../value/type/types.ts";
import type { Side } from "../watching.ts";

interface HeaderFields {
  ServiceMethod?: string | RawString;
  Seq?: number | bigint;
  Error?: string | RawString;
}

export interface GobHeader {
  method: string;
  seq: number | bigint;
  /** Empty unless it is the reply of a call that failed. */
  error: string;
  isRequest: boolean;
  /** Our own client or server wrote it. */
  isOurs: boolean;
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
const isError = ({ name }: { name: string }) => name === "Error";

/**
 * On birpc, each side sends both kinds of header. A request names a method and has no field for an error, and a
 * reply is the reverse. A header with both, as net/rpc's reply, or with neither, is what its sender usually sends.
 */
function isRequest(isNamed: boolean, hasErrorField: boolean, from: Side): boolean {
  return isNamed === hasErrorField ? from === "client" : isNamed;
}

export function asHeader({ type, value }: GobValue, from: Side): GobHeader {
  if (type.kind === "struct") {
    const fields = value as HeaderFields;
    // Go leaves the number 0 out, and a verbatim decoder does not fill it in.
    const seq = fields.Seq ?? (type.fields.some(isSeq) ? 0 : undefined);
    const method = String(fields.ServiceMethod ?? "");
    if (typeof seq === "number" || typeof seq === "bigint") {
      return {
        method,
        seq,
        error: String(fields.Error || ""),
        isRequest: isRequest(method !== "", type.fields.some(isError), from),
        isOurs: type.name === REQUEST_HEADER.name || type.name === RESPONSE_HEADER.name,
      };
    }
  }
  throw protocolError("the peer sent gob, but not a net/rpc header");
}
