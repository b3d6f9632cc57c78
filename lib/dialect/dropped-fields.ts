import { holdsNothing } from "../value/conform/zero.ts";
import { isRecord } from "../value/data/shapes.ts";
import { childrenOf, elementsOf, goTypeOf, heldBy, keysTo, type Part } from "../value/path/part.ts";
import { formatPath } from "../value/path/syntax.ts";
import { type FieldRoute, lastOf } from "../value/type/field-keys.ts";
import { fieldTable } from "../value/type/field-table.ts";
import { type StructType, structureOf } from "../value/type/types.ts";
import { type Dialect, ownMethod } from "./dialect.ts";

/** The JSON and CBOR decoders, and mapstructure, also take a key in another case. */
function routeFor(struct: StructType, key: string, decoder: Dialect): FieldRoute | undefined {
  const keys = decoder.keysOf(struct);
  if (keys.has(key) || decoder.format === "msgpack") return keys.get(key);
  return [...keys].find(([name]) => name.toLowerCase() === key.toLowerCase())?.[1];
}

/**
 * The paths at which an argument, sent just as it is, holds a value that a server with its type would drop.
 * `decoders` are the libraries that the server may have, and there are none for gob.
 */
export function* droppedFields(part: Part, decoders: Dialect[]): Generator<string> {
  const declared = goTypeOf(part);
  const hasOwnForm = declared?.kind === "opaque" && decoders.length === 0;
  if (hasOwnForm || (declared && decoders.some((decoder) => ownMethod(declared, decoder)))) return;
  const type = declared && structureOf(declared);
  if (type?.kind !== "struct" || !isRecord(part.value)) {
    if (!part.type) return;
    const held = heldBy(part);
    for (const item of held ? [held] : (elementsOf(part) ?? [])) yield* droppedFields(item, decoders);
    return;
  }
  for (const child of childrenOf(part)) {
    const key = child.key as string;
    const routes =
      decoders.length === 0
        ? fieldTable(type).byName.get(key)
        : decoders.map((each) => routeFor(type, key, each));
    const route = routes?.find(Boolean);
    if (route) yield* droppedFields({ ...child, type: lastOf(route).type }, decoders);
    else if (!holdsNothing(child.value)) yield formatPath(keysTo(child));
  }
}
