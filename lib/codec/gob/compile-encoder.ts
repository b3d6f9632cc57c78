import { inputError } from "../../base/error.ts";
import { zeroValue } from "../../value/conform/zero.ts";
import { asEntries, type Fields } from "../../value/data/shapes.ts";
import type { Complex, Tagged } from "../../value/data/wrappers.ts";
import { type GoType, type StructType, withoutPointers } from "../../value/type/types.ts";
import { writeOpaque } from "../../value/well-known/opaque.ts";
import type { ByteWriter } from "../byte-writer.ts";
import { withSafeLayout } from "./layout.ts";
import { type SentTypes, sentFields } from "./sent-types.ts";
import { GUARD_PREFIX, UNREADABLE_BYTE } from "./wire.ts";
import { closeBlock, openBlock, writeBlock, writeFloat, writeInt, writeString, writeUint } from "./writer.ts";

/** Writes a value that `conform` has checked. */
type Encode = (out: ByteWriter, value: never, types: SentTypes) => void;

/** Stands for a whole value, at the top or in an interface, that no reader can decode. */
export const UNREADABLE = Symbol("unreadable");

const SCALARS: Partial<Record<GoType["kind"], Encode>> = {
  bool: (out, value: boolean) => out.byte(value ? 1 : 0),
  int: writeInt,
  uint: writeUint,
  float: writeFloat,
  string: writeString,
  bytes: (out, value: Uint8Array) => writeBlock(out, value),
  complex(out, value: Complex) {
    writeFloat(out, value.real);
    writeFloat(out, value.imag);
  },
  interface(out, value: Tagged | null, types) {
    writeString(out, value?.$type ?? "");
    if (!value) return;
    // Its definition goes ahead of the whole value, so that a value is always one message.
    const concrete = value.concrete as GoType;
    const type = value.$value === UNREADABLE ? concrete : withSafeLayout(concrete);
    writeInt(out, types.idOf(type));
    const start = openBlock(out);
    encodeWhole(out, value.$value, type, types);
    closeBlock(out, start);
  },
};

const compiled = new WeakMap<GoType, Encode>();

/** Writes a value at the top of a message or an interface, where anything but a struct starts with a zero. */
export function encodeWhole(out: ByteWriter, value: unknown, type: GoType, types: SentTypes): void {
  if (value === UNREADABLE) {
    out.byte(UNREADABLE_BYTE);
    return;
  }
  const base = withoutPointers(type);
  if (base.kind !== "struct") out.byte(0);
  encoderFor(base)(out, value as never, types);
}

function encoderFor(root: GoType): Encode {
  const type = withoutPointers(root);
  const known = SCALARS[type.kind] ?? compiled.get(type);
  if (known) return known;
  // Stands in while a recursive type is being compiled.
  compiled.set(type, (out, value, types) => encode(out, value, types));
  const encode: Encode = compile(type);
  compiled.set(type, encode);
  return encode;
}

function compile(type: GoType): Encode {
  if (type.kind === "struct") return compileStruct(type);
  if (type.kind === "opaque")
    return (out, value) => writeBlock(out, writeOpaque(type, value) ?? new Uint8Array());
  if (!("elem" in type))
    throw inputError(`cannot tell what kind of type ${type.name} is`, "state it with --type");
  const encodeItem = encoderFor(type.elem);
  if (type.kind !== "map") {
    return (out, items: never[], types) => {
      writeUint(out, items.length);
      for (let i = 0; i < items.length; i++) encodeItem(out, items[i], types);
    };
  }
  const encodeKey = encoderFor(type.key);
  return (out, map, types) => {
    const entries = asEntries(map) as [never, never][];
    writeUint(out, entries.length);
    for (const [key, item] of entries) {
      encodeKey(out, key, types);
      encodeItem(out, item, types);
    }
  };
}

function compileStruct(type: StructType): Encode {
  const fields = sentFields(type);
  const names = fields.map((field) => field.name);
  const guards = fields.map((field) =>
    type.layout && field.name.startsWith(GUARD_PREFIX) ? zeroValue(field.type) : undefined,
  );
  const encoders = fields.map((field) => encoderFor(field.type));
  // A pointer given 0 must not arrive as nil, so a zero is left out only where probing showed no pointer. There it
  // must be: the field may be promoted, and would wipe what was given inside its embedded struct.
  const omitsZero = fields.map(
    (field) => type.partial === true && field.type.kind !== "pointer" && field.type.kind !== "opaque",
  );
  const shadowsObject = names.some((name) => name in Object.prototype);
  return (out, record: Fields, types) => {
    let previous = -1;
    for (let i = 0; i < names.length; i++) {
      const value = guards[i] ?? record[names[i]];
      const isInherited = shadowsObject && !guards[i] && !Object.hasOwn(record, names[i]);
      if (value === undefined || value === null || isInherited) continue;
      if (omitsZero[i] && (value === "" || value === false || Object.is(value, 0))) continue;
      writeUint(out, i - previous);
      encoders[i](out, value as never, types);
      previous = i;
    }
    out.byte(0);
  };
}
