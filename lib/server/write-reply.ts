import { JSON_DECODING } from "../protocol/go-decoder.ts";
import type { Protocol } from "../protocol/protocol.ts";
import { writeFor } from "../schema/apply/write-value.ts";
import { Notes } from "../value/conform/notes.ts";
import type { Dialect } from "../value/conform/wire-forms.ts";
import type { GoType } from "../value/type/types.ts";

/**
 * A reply for a protocol that carries no types, under the keys and in the forms that a Go client decodes into
 * `type`. A client cannot be asked which library it has, so the protocol's usual one is assumed.
 */
export function writeReply(value: unknown, type: GoType, protocol: Protocol, dialect?: Dialect): unknown {
  const decoders = (protocol.decoding ?? JSON_DECODING).decoders({
    codec: dialect ?? "json",
    type,
    isList: false,
  });
  const decoder = decoders[decoders.length - 1];
  return writeFor(value, type, { decoder, alternatives: [], allowUnknownFields: false, notes: new Notes() });
}
