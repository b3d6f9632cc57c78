import { formatIp } from "../value/ip.ts";
import { asEntries, collectEntries, isRecord } from "../value/shapes.ts";
import { type GoType, withoutPointers } from "../value/types.ts";
import { readOpaque } from "../value/well-known.ts";
import { Opaque, Tagged } from "../value/wrappers.ts";

/** The fewest digits that give this float32 back, as Go prints one. */
function shortFloat32(value: number): number {
  for (let digits = 1; digits < 10 && Math.fround(value) === value && value !== 0; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** Makes readable what gob sends without its type's name, such as a `*big.Int`. It changes `value` in place. */
export function refineReply(value: unknown, declared: GoType): unknown {
  const type = withoutPointers(declared);
  if (type.kind === "opaque" && value instanceof Opaque) return readOpaque(type, value.bytes);
  if (type.kind === "float" && type.bits === 32 && typeof value === "number") return shortFloat32(value);
  if (type.name === "net.IP" && value instanceof Uint8Array) return formatIp(value) ?? value;
  if (type.kind === "interface" && value instanceof Tagged) {
    const concrete = type.concrete?.get(value.$type);
    return concrete ? new Tagged(value.$type, refineReply(value.$value, concrete), value.concrete) : value;
  }
  if (type.kind === "map") {
    const entries = asEntries(value)?.map(([key, item]): [unknown, unknown] => [
      key,
      refineReply(item, type.elem),
    ]);
    return entries?.length ? (Array.isArray(value) ? entries : collectEntries(entries)) : value;
  }
  if ("elem" in type && Array.isArray(value)) return value.map((item) => refineReply(item, type.elem));
  if (type.kind === "struct" && isRecord(value)) {
    for (const field of type.fields) {
      if (Object.hasOwn(value, field.name)) value[field.name] = refineReply(value[field.name], field.type);
    }
  }
  return value;
}
