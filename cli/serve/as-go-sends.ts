import {
  conform,
  type GoType,
  isRecord,
  isScalar,
  looksOmitted,
  mapParts,
  withoutPointers,
} from "../../lib/internal.ts";
import { isTime } from "../../lib/schema/apply/own-form.ts";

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
