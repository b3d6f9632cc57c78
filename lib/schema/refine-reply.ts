import { fieldRoutes } from "../value/find-field.ts";
import { formatIp } from "../value/ip.ts";
import { shortFloat32 } from "../value/numbers.ts";
import { asEntries, collectEntries, isRecord, revive } from "../value/shapes.ts";
import { type GoType, taggedName, withoutPointers } from "../value/types.ts";
import { readOpaque } from "../value/well-known.ts";
import { bytesIn, isByteArray } from "../value/wire-forms.ts";
import { Opaque, Tagged } from "../value/wrappers.ts";

/** How the reply's protocol spells things. */
export interface WireStyle {
  tags: string[];
  textIsBytes: boolean;
}

function refineBytes(value: unknown, type: GoType, style: WireStyle): unknown {
  const bytes = typeof value === "string" && !style.textIsBytes ? undefined : bytesIn(value);
  if (!bytes) return value;
  const isPlainBytes = style.tags.length === 0 || style.textIsBytes;
  if (type.name === "net.IP" && isPlainBytes) return formatIp(bytes) ?? bytes;
  // Such a value goes back unchecked, so it must keep the form that it came in.
  if (type.customEncoding) return value;
  return type.kind === "array" ? [...bytes] : bytes;
}

/** Makes readable what only the Go type explains, such as the bytes of a `*big.Int`. It changes `value` in place. */
export function refineReply(value: unknown, declared: GoType, style: WireStyle): unknown {
  const type = withoutPointers(declared);
  if (type.name === "time.Time" && isRecord(value)) return revive(value);
  if (type.kind === "opaque" && value instanceof Opaque) return readOpaque(type, value.bytes);
  if (type.kind === "float" && type.bits === 32 && typeof value === "number") return shortFloat32(value);
  if (type.kind === "bytes" || isByteArray(type)) return refineBytes(value, type, style);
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
