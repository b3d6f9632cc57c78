import { looksOmitted, mapParts } from "../../lib/codec/gob/omitted-fields.ts";
import { isTime } from "../../lib/dialect/own-form.ts";
import type { GoType } from "../../lib/mod.ts";
import { conform } from "../../lib/value/conform/conform.ts";
import { isScalar } from "../../lib/value/conform/zero.ts";
import { isRecord } from "../../lib/value/data/shapes.ts";
import { withoutPointers } from "../../lib/value/type/types.ts";

/**
 * A gob reply without its zero numbers, texts and times. Without types, `rpc call` prints a nil pointer to one as
 * zero. Sent as that, it would reach a Go client as a pointer to zero, where the real server gave nil.
 */
export function asGoSends(reply: unknown, root: GoType): unknown {
  return mapParts(conform(reply, root), root, (part, type) => {
    if (type.kind !== "struct" || !isRecord(part)) return part;
    for (const field of type.fields) {
      const base = withoutPointers(field.type);
      const printsNilAsZero = isScalar(base) || isTime(base);
      if (printsNilAsZero && Object.hasOwn(part, field.name) && looksOmitted(part[field.name], base))
        delete part[field.name];
    }
    return part;
  });
}
