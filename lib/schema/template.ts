import { type Fields, setField } from "../value/shapes.ts";
import { type GoType, withoutPointers } from "../value/types.ts";
import { Opaque } from "../value/wrappers.ts";
import { zeroValue } from "../value/zero.ts";

/** A value of `root` to edit: zeros, with one element in each slice and map to show its shape. */
export function templateOf(root: GoType, open: GoType[] = []): unknown {
  const type = withoutPointers(root);
  const inside = [...open, type];
  const inner = (part: GoType) => templateOf(part, inside);
  const endless = (part: GoType) =>
    inside.includes(withoutPointers(part)) || withoutPointers(part).kind === "unknown";
  switch (type.kind) {
    case "struct": {
      const record: Fields = {};
      for (const field of type.fields)
        setField(record, field.name, endless(field.type) ? null : inner(field.type));
      return record;
    }
    case "slice":
      return endless(type.elem) ? [] : [inner(type.elem)];
    case "array":
      return (zeroValue(type) as unknown[]).map(() => (endless(type.elem) ? null : inner(type.elem)));
    case "map":
      return endless(type.elem)
        ? {}
        : new Map([[type.key.kind === "string" ? "key" : inner(type.key), inner(type.elem)]]);
    case "opaque":
      return zeroValue(type) ?? (open.length === 0 ? new Opaque("", new Uint8Array()) : null);
    default:
      return type.name === "time.Duration" ? "0s" : zeroValue(type);
  }
}
