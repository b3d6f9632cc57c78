import { UNREADABLE } from "../../codec/gob/compile-encoder.ts";
import { signature } from "../../codec/gob/sent-types.ts";
import type { Probe } from "../../protocol/protocol.ts";
import { zeroValue } from "../../value/conform/zero.ts";
import { Opaque, Tagged } from "../../value/data/wrappers.ts";
import {
  copyType,
  EMPTY_STRUCT,
  type Field,
  type GoType,
  outerTypes,
  withoutPointers,
} from "../../value/type/types.ts";
import { opaqueFormat } from "../../value/well-known/opaque.ts";
import { PROBE_STRUCT } from "./answers.ts";

/**
 * A place in an argument whose type the server checks, and names, on its own: the argument itself
 * (undefined), a struct's field, or a registered type in an interface.
 */
export type Slot =
  | undefined
  | {
      parent: Slot;
      /** The type in the parent slot. */
      container: GoType;
      /** The struct or interface, inside `container`, that this slot belongs to. */
      holder: GoType;
      name: string;
      /** Another field of the same struct, to be offered first. */
      after?: Field;
      /** More names in the same struct, each to be offered the same type. */
      others?: string[];
    };

export type FieldSlot = NonNullable<Slot>;

/** gob never uses a text marshaler, so this fits no Go type, and every refusal of it names the real one. */
export const MISFIT: GoType = { kind: "opaque", encoding: "text" };

/** Sent under no name, it is refused by any net/rpc server, which shows that one is there. */
export const GREETING: Probe = { type: EMPTY_STRUCT, value: UNREADABLE };

/** `container` with nothing in its structs, but for `holder`, which becomes `filled`. Any struct fits an empty one. */
function skeleton(container: GoType, holder?: GoType, filled?: GoType): GoType {
  let structs = 0;
  const copy = copyType(container, (type) => {
    if (type === holder) return filled;
    if (type.kind === "interface") return { kind: "interface" };
    // Numbered, because Go checks that the structs of a map's key and element are one type on both sides or two.
    return type.kind === "struct"
      ? { kind: "struct", name: `${PROBE_STRUCT}${++structs}`, fields: [] }
      : undefined;
  });
  // Names mean nothing to the server, and without them a guessed probe equals the one that is later needed.
  for (const type of outerTypes(copy))
    if (type.kind !== "struct" && type.kind !== "opaque" && type !== filled) type.name = undefined;
  return copy;
}

/** A value whose last byte is a zero that is read as an integer, which is the byte that a probe spoils. */
function padding(root: GoType): unknown {
  const type = withoutPointers(root);
  if (type.kind === "opaque") return new Opaque("", new Uint8Array());
  return type.kind === "array" ? Array(type.length).fill(padding(type.elem)) : zeroValue(type);
}

/** A value of type `root` that has `value` at `target`, followed by padding wherever there is room for some. */
function place(root: GoType, target: GoType, value: unknown): unknown {
  if (root === target || !("elem" in root)) return value;
  if (root.kind === "pointer") return place(root.elem, target, value);
  if (root.kind !== "map") {
    const length = root.kind === "array" ? root.length : 2;
    return Array.from({ length }, (_, i) => (i === 0 ? place(root.elem, target, value) : padding(root.elem)));
  }
  if (outerTypes(root.key).has(target)) return [[place(root.key, target, value), padding(root.elem)]];
  const keyType = withoutPointers(root.key);
  const key = (keyType.kind === "opaque" ? opaqueFormat(keyType)?.zero : undefined) ?? padding(keyType);
  return [
    [key, place(root.elem, target, value)],
    [key, padding(root.elem)],
  ];
}

/** Whether a value can lead into `slot` without made-up bytes on the way, which the server's own unmarshalers would get. */
export function canReach(slot: Slot, container: GoType): boolean {
  const isSafe = (type: GoType) => type.kind !== "opaque" || opaqueFormat(type) !== undefined;
  return [...outerTypes(container)].every(isSafe) && (!slot || canReach(slot.parent, slot.container));
}

/** Whether something follows a number at `target` in `slot`. If nothing does, a probe with it could be decoded. */
export function canCarryNumber(slot: Slot, container: GoType, target: GoType): boolean {
  if (!canReach(slot, container)) return false;
  for (let step = slot; step; step = step.parent) if (step.holder.kind === "struct") return true;
  const pads = (type: GoType) =>
    type.kind === "slice" || type.kind === "map" || (type.kind === "array" && type.length > 1);
  return [...outerTypes(container)].some((type) => pads(type) && outerTypes(type).has(target));
}

/** A struct field that a probe sets first, to an empty value, in case it is an embedded pointer. `inner` are its own. */
export interface Preset {
  field: Field;
  inner: Preset[];
}

function presetField({ field, inner }: Preset): Field {
  return { name: field.name, type: { kind: "struct", name: PROBE_STRUCT, fields: inner.map(presetField) } };
}

function presetValues(presets: Preset[]): Record<string, unknown> {
  return Object.fromEntries(presets.map(({ field, inner }) => [field.name, presetValues(inner)]));
}

/**
 * A struct on the way to a slot, and its form in the probe. Go reads all the fields of one type by the layout of
 * the first, so a preset of that type must have the same layout.
 */
interface EnclosingStruct {
  holder: GoType;
  filled: GoType;
}

/** A number to put in the part `at` of the offered type. */
export interface TestNumber {
  at: GoType;
  value: number;
}

/**
 * The probe that offers `offered` in `slot`, and a key that is equal for equal probes. In a struct that a value
 * passes through, `presetsOf` gives the fields to set first: any of them may be an embedded pointer.
 */
export function buildProbe(
  slot: Slot,
  offered: GoType,
  number?: TestNumber,
  presetsOf: (holder: GoType) => Preset[] = () => [],
): Probe & { key: string } {
  const numberType = number && { ...number.at };
  let type = skeleton(offered, number?.at, numberType);
  let value = number && place(type, numberType as GoType, number.value);
  let key = number ? `${number.value} at ${[...outerTypes(offered)].indexOf(number.at)}` : "";
  let below: EnclosingStruct | undefined;
  for (let step = slot; step; step = step.parent) {
    const { name, holder, after, others = [] } = step;
    let filled: GoType;
    if (holder.kind === "interface") {
      // The server looks at a type in an interface only when a value leads there.
      key += ` ${JSON.stringify(name)} ${signature(type)}`;
      filled = { kind: "interface" };
      value = new Tagged(name, value ?? UNREADABLE, type);
    } else {
      const presets = value === undefined ? [] : precedingPresets(presetsOf(holder), name);
      const sameTyped = presets.filter(({ field }) => withoutPointers(field.type) === below?.holder);
      const fieldOf = (preset: Preset) =>
        below && sameTyped.includes(preset)
          ? { name: preset.field.name, type: below.filled }
          : presetField(preset);
      const earlier = after ? [{ name: after.name, type: skeleton(after.type) }] : [];
      const offers = [name, ...others].map((each) => ({ name: each, type }));
      filled = {
        kind: "struct",
        name: PROBE_STRUCT,
        fields: [...presets.map(fieldOf), ...earlier, ...offers],
      };
      const emptied = presets.map((each) => (sameTyped.includes(each) ? { ...each, inner: [] } : each));
      if (value !== undefined) value = { ...presetValues(emptied), [name]: value };
    }
    below = { holder, filled };
    type = skeleton(step.container, holder, filled);
    if (value !== undefined) value = place(type, filled, value);
  }
  return { type, value: value ?? UNREADABLE, key: `${key} ${signature(type)}` };
}

/** Those that the call itself would set before the field `name`. */
function precedingPresets(presets: Preset[], name: string): Preset[] {
  const own = presets.findIndex(({ field }) => field.name === name);
  return own < 0 ? presets : presets.slice(0, own);
}
