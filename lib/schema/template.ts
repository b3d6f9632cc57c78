import { zeroValue } from "../value/conform/zero.ts";
import { type Fields, setField, snapshot } from "../value/data/shapes.ts";
import { Opaque } from "../value/data/wrappers.ts";
import { type GoType, type StructType, withoutPointers } from "../value/type/types.ts";

/** Structs that point at each other can be unfolded in more ways than anyone could read. */
const MAX_REPEATED_FIELDS = 2000;

/**
 * A value of `root` to edit: zeros, with one element in each slice and map to show its shape. In a very large
 * one, a struct that has been shown is null from then on.
 */
export function templateOf(root: GoType, open: GoType[] = []): unknown {
  return new Template().of(root, open);
}

class Template {
  readonly #shown = new Set<StructType>();
  #repeatedFields = 0;

  of(root: GoType, open: GoType[]): unknown {
    const type = withoutPointers(root);
    const inside = [...open, type];
    const isShown = (part: GoType) => this.#isWorthShowing(withoutPointers(part), inside);
    const orNull = (part: GoType) => (isShown(part) ? this.of(part, inside) : null);
    switch (type.kind) {
      case "struct": {
        if (this.#shown.has(type)) this.#repeatedFields += type.fields.length;
        this.#shown.add(type);
        const record: Fields = {};
        for (const field of type.fields) setField(record, field.name, orNull(field.type));
        return record;
      }
      case "slice":
        return isShown(type.elem) ? [this.of(type.elem, inside)] : [];
      case "array": {
        const item = orNull(type.elem);
        return (zeroValue({ ...type, elem: { kind: "bool" } }) as unknown[]).map(() => snapshot(item));
      }
      case "map": {
        if (!isShown(type.elem)) return {};
        const key = type.key.kind === "string" ? "key" : this.of(type.key, inside);
        return new Map([[key, this.of(type.elem, inside)]]);
      }
      case "opaque":
        return zeroValue(type) ?? (open.length === 0 ? new Opaque("", new Uint8Array()) : null);
      default:
        return type.name === "time.Duration" ? "0s" : zeroValue(type);
    }
  }

  #isWorthShowing(type: GoType, open: GoType[]): boolean {
    if (open.includes(type) || type.kind === "unknown") return false;
    return type.kind !== "struct" || !this.#shown.has(type) || this.#repeatedFields < MAX_REPEATED_FIELDS;
  }
}
