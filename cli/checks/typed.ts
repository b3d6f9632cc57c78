// What the Go type of a reply adds to a check: the names of its constants, and which of its text is bytes.
import { fold, type GoType, type StructType, Untyped, withoutPointers } from "../../lib/internal.ts";
import { enumValue } from "../../lib/value/conform/enums.ts";
import { jsonKeys, lastOf } from "../../lib/value/type/field-keys.ts";
import { EACH, isObject, type Step } from "../input/path.ts";

/** It matches its number, or its own text where the type writes itself as text. */
export class ConstantName extends Untyped {
  override readonly guess: bigint;

  constructor(text: string, value: bigint) {
    super(text);
    this.guess = value;
  }

  override toJSON(): string {
    return this.text;
  }
}

type FieldTypes = Map<string, GoType | undefined>;
const fieldTypes = new WeakMap<StructType, FieldTypes>();

/** By Go name and by `json` tag, in any spelling. A key that could mean two fields has no type. */
function fieldTypesOf(struct: StructType): FieldTypes {
  const known = fieldTypes.get(struct);
  if (known) return known;
  const byName = struct.fields.map(({ name, type }) => [name, type] as const);
  const byTag = [...jsonKeys(struct)].map(([key, route]) => [key, lastOf(route).type] as const);
  const types: FieldTypes = new Map();
  for (const [key, type] of [...byName, ...byTag]) {
    const hasRival = types.has(fold(key)) && types.get(fold(key)) !== type;
    types.set(fold(key), hasRival ? undefined : type);
  }
  fieldTypes.set(struct, types);
  return types;
}

/** The type of what `select` finds at these steps. */
export function typeAt(root: GoType | undefined, [step, ...rest]: Step[]): GoType | undefined {
  const type = root && withoutPointers(root);
  if (!type || step === undefined) return type;
  if (type.kind === "struct") return typeAt(fieldTypesOf(type).get(fold(String(step))), rest);
  const elem = "elem" in type ? typeAt(type.elem, rest) : undefined;
  return elem && step === EACH ? { kind: "slice", elem } : elem;
}

/** `value` with each of its plain parts replaced, as far as `type` describes it. */
function mapLeaves(
  value: unknown,
  type: GoType | undefined,
  replace: (leaf: unknown, type: GoType) => unknown,
): unknown {
  if (!type) return value;
  const child = (item: unknown, step: Step) => mapLeaves(item, typeAt(type, [step]), replace);
  if (Array.isArray(value)) return value.map(child);
  if (!isObject(value)) return replace(value, type);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, child(item, key)]));
}

/** An expectation in which the names of constants stand for their numbers. `$contains` steps into a list as an index does. */
export function withConstants(expected: unknown, type: GoType | undefined): unknown {
  return mapLeaves(expected, type, (leaf, leafType) => {
    const text = leaf instanceof Untyped ? leaf.text : leaf;
    if (typeof text !== "string") return leaf;
    const value = enumValue(text, leafType);
    return value === undefined ? leaf : new ConstantName(text, value);
  });
}

/** A reply in which the base64 that JSON has for a `[]byte` is bytes again. */
export function withBytes(reply: unknown, type: GoType | undefined): unknown {
  return mapLeaves(reply, type, (leaf, { kind, name }) => {
    // A named type may have a text form of its own.
    if (typeof leaf !== "string" || kind !== "bytes" || name !== undefined) return leaf;
    const bytes = Buffer.from(leaf, "base64");
    return bytes.toString("base64") === leaf ? bytes : leaf;
  });
}
