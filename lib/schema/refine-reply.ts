import { utf8 } from "../value/bytes.ts";
import { fieldRoutes } from "../value/find-field.ts";
import { formatIp } from "../value/ip.ts";
import { asEntries, collectEntries, isRecord, revive } from "../value/shapes.ts";
import { type GoType, taggedName, withoutPointers } from "../value/types.ts";
import { readOpaque } from "../value/well-known.ts";
import { Opaque, RawString, Tagged } from "../value/wrappers.ts";

/** How the reply's protocol spells things. */
export interface WireStyle {
  tags: string[];
  textIsBytes: boolean;
}

/** The fewest digits that give this float32 back, as Go prints one. */
function shortFloat32(value: number): number {
  for (let digits = 1; digits < 10 && Math.fround(value) === value && value !== 0; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function refineBytes(given: unknown, type: GoType, style: WireStyle): unknown {
  let value = revive(given);
  if (value instanceof RawString) value = value.bytes;
  else if (typeof value === "string" && style.textIsBytes && !type.customEncoding) value = utf8(value);
  if (!(value instanceof Uint8Array)) return given;
  return (type.name === "net.IP" && style.tags.length === 0 ? formatIp(value) : undefined) ?? value;
}

/** Makes readable what only the Go type explains, such as the bytes of a `*big.Int`. It changes `value` in place. */
export function refineReply(value: unknown, declared: GoType, style: WireStyle): unknown {
  const type = withoutPointers(declared);
  if (type.name === "time.Time" && isRecord(value)) return revive(value);
  if (type.kind === "opaque" && value instanceof Opaque) return readOpaque(type, value.bytes);
  if (type.kind === "float" && type.bits === 32 && typeof value === "number") return shortFloat32(value);
  if (type.kind === "bytes") return refineBytes(value, type, style);
  if (type.kind === "interface" && value instanceof Tagged) {
    const concrete = type.concrete?.get(value.$type);
    return concrete
      ? new Tagged(value.$type, refineReply(value.$value, concrete, style), value.concrete)
      : value;
  }
  if (type.kind === "map") {
    const pairs = type.key.kind !== "string" && isRecord(value) ? value.$map : undefined;
    const entries = asEntries(pairs ?? value)?.map(([key, item]): [unknown, unknown] => [
      key,
      refineReply(item, type.elem, style),
    ]);
    return entries?.length ? (Array.isArray(value) ? entries : collectEntries(entries)) : value;
  }
  if ("elem" in type && Array.isArray(value)) return value.map((item) => refineReply(item, type.elem, style));
  if (type.kind === "struct" && isRecord(value)) {
    const done = new Set<string>();
    for (const route of fieldRoutes(type)) {
      const field = route[route.length - 1];
      const names = style.tags.map((tag) => taggedName(field, tag));
      const key = names.find((name) => name && Object.hasOwn(value, name)) ?? field.name;
      if (Object.hasOwn(value, key) && !done.has(key))
        value[key] = refineReply(value[key], field.type, style);
      done.add(key);
    }
  }
  return value;
}
