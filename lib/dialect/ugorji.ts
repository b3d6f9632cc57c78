import { type KeyRules, keyCandidates, shallowest } from "../value/type/field-keys.ts";
import { fieldIndex } from "../value/type/field-table.ts";
import type { Decoding, Dialect } from "./dialect.ts";

// The habits of `ugorji/go/codec`, which several protocols are built on, and of its fork go-msgpack v2.

export const UGORJI_KEY_RULES: KeyRules = { tags: ["codec", "json"], inlines: (_, tag) => !tag?.name };

const ugorjiKeys = fieldIndex((type) => shallowest(keyCandidates(type, UGORJI_KEY_RULES)));

const UGORJI = { name: "ugorji/go/codec", keysOf: ugorjiKeys, takesRealAsComplex: true };

/** Without `WriteExt` it writes bytes as a string, and it reads either for either. */
const MSGPACK: Dialect = { ...UGORJI, format: "msgpack", methods: ["codec", "binary"], textIsBytes: true };
const CBOR: Dialect = { ...UGORJI, format: "cbor", roundsTimes: true, methods: ["codec", "binary"] };

export const UGORJI_MSGPACK_DECODING: Decoding = { decoders: () => [MSGPACK] };
export const UGORJI_CBOR_DECODING: Decoding = { decoders: () => [CBOR] };

/** Its decoder does not recover from an error, so the server hangs up after reporting one. */
export function endsConnection(errorText: string): boolean {
  return /^(msgpack|cbor) decode error \[pos \d+\]/.test(errorText);
}
