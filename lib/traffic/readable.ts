import { withDeclaration } from "../codec/gob/declared-type.ts";
import { mapParts } from "../codec/gob/omitted-fields.ts";
import { type Fill, ifFewOmitted } from "../codec/gob/sparse-values.ts";
import { JSON_DECODING } from "../dialect/dialect.ts";
import { fromWire } from "../dialect/from-wire.ts";
import type { Protocol } from "../protocol/protocol.ts";
import type { SeenValue } from "../protocol/watching.ts";
import { isRecord, snapshot } from "../value/data/shapes.ts";
import { Opaque } from "../value/data/wrappers.ts";
import type { GoType } from "../value/type/types.ts";
import { readOpaque } from "../value/well-known/opaque.ts";

/** A value from a wire with types, with its omitted fields, and with what its declaration explains. */
function explained(value: unknown, wire: GoType, declared: GoType | undefined, fill: Fill): unknown {
  const filled = mapParts(value, withDeclaration(wire, declared), (part, type) => {
    if (type.kind === "opaque" && part instanceof Opaque) return readOpaque(type, part.bytes);
    return type.kind === "struct" && isRecord(part) ? fill(part, type) : part;
  });
  return declared ? fromWire(snapshot(filled), declared, []) : filled;
}

export interface Readable {
  value: unknown;
  /** Its omitted fields were too many to fill in. */
  asSent?: true;
}

/** A value as `rpc call` would print it. It is not changed itself, since it may be recorded too. */
export function readable(
  { value, type: wire }: SeenValue,
  declared: GoType | undefined,
  protocol: Protocol,
  codec: string | undefined,
): Readable {
  if (wire) {
    const filled = ifFewOmitted((fill) => ({ value: explained(value, wire, declared, fill) }));
    return filled ?? { value: explained(value, wire, declared, (sent) => sent), asSent: true };
  }
  if (!declared || value === undefined) return { value };
  const decoders = (protocol.decoding ?? JSON_DECODING).decoders({ codec, type: declared, isList: false });
  return { value: fromWire(snapshot(value), declared, decoders) };
}
