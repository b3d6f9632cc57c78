import { UNREADABLE } from "../codec/gob/compile-encoder.ts";
import { signature } from "../codec/gob/sent-types.ts";
import type { Probe } from "../protocol/protocol.ts";
import { copyType, EMPTY_STRUCT, type GoType, partsOf, withoutPointers } from "../value/types.ts";
import { opaqueFormat, STANDARD_TYPES } from "../value/well-known.ts";
import { Opaque, Tagged } from "../value/wrappers.ts";
import { zeroValue } from "../value/zero.ts";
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
    };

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
  for (const type of reachable(copy))
    if (type.kind !== "struct" && type.kind !== "opaque" && type !== filled) type.name = undefined;
  return copy;
}

/** `root` and its parts, without going into structs. */
export function reachable(root: GoType): Set<GoType> {
  const found = new Set([root]);
  for (const type of found) if (type.kind !== "struct") for (const part of partsOf(type)) found.add(part);
  return found;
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
  if (reachable(root.key).has(target)) return [[place(root.key, target, value), padding(root.elem)]];
  const keyType = withoutPointers(root.key);
  const key = (keyType.kind === "opaque" ? opaqueFormat(keyType)?.zero : undefined) ?? padding(keyType);
  return [
    [key, place(root.elem, target, value)],
    [key, padding(root.elem)],
  ];
}

/** Whether a value can lead into `slot` without made-up bytes on the way, which the server's own unmarshalers would get. */
export function canReach(slot: Slot, container: GoType): boolean {
  const isSafe = (type: GoType) => type.kind !== "opaque" || STANDARD_TYPES.has(type.name ?? "");
  return [...reachable(container)].every(isSafe) && (!slot || canReach(slot.parent, slot.container));
}

/** Whether something follows a number at `target` in `slot`. If nothing does, a probe with it could be decoded. */
export function canCarryNumber(slot: Slot, container: GoType, target: GoType): boolean {
  if (!canReach(slot, container)) return false;
  for (let step = slot; step; step = step.parent) if (step.holder.kind === "struct") return true;
  const pads = (type: GoType) =>
    type.kind === "slice" || type.kind === "map" || (type.kind === "array" && type.length > 1);
  return [...reachable(container)].some((type) => pads(type) && reachable(type).has(target));
}

/** The probe that offers `offered` in `slot`, and a key that is equal for equal probes. */
export function buildProbe(
  slot: Slot,
  offered: GoType,
  number?: { at: GoType; value: number },
): Probe & { key: string } {
  const numberType = number && { ...number.at };
  let type = skeleton(offered, number?.at, numberType);
  let value = number && place(type, numberType as GoType, number.value);
  let key = number ? `${number.value} at ${[...reachable(offered)].indexOf(number.at)}` : "";
  for (let step = slot; step; step = step.parent) {
    let filled: GoType = { kind: "struct", name: PROBE_STRUCT, fields: [{ name: step.name, type }] };
    let inner: unknown = value === undefined ? undefined : { [step.name]: value };
    if (step.holder.kind === "interface") {
      // The server looks at a type in an interface only when a value leads there.
      key += ` ${JSON.stringify(step.name)} ${signature(type)}`;
      filled = { kind: "interface" };
      inner = new Tagged(step.name, value ?? UNREADABLE, type);
    }
    type = skeleton(step.container, step.holder, filled);
    value = inner === undefined ? undefined : place(type, filled, inner);
  }
  return { type, value: value ?? UNREADABLE, key: `${key} ${signature(type)}` };
}
