import {
  declaredFields,
  embeddedStruct,
  type FieldKeys,
  type FieldRoute,
  keyCandidates,
  shallowest,
} from "../value/type/field-keys.ts";
import { fieldIndex } from "../value/type/field-table.ts";
import { tagOf } from "../value/type/tags.ts";
import { isExportedName, type StructType, withoutPointers } from "../value/type/types.ts";
import { type Decoding, type Dialect, ENCODING_JSON, ownMethod } from "./dialect.ts";

/**
 * An embedded struct is inlined unless one of its keys is taken by then, and is also known by its own name.
 * A later field takes a key from an earlier one. `listed` are the fields that a holder would inline.
 */
function vmihailencoKeys(
  type: StructType,
  above: StructType[],
): { keys: FieldKeys; listed: [string, FieldRoute][] } {
  const keys: FieldKeys = new Map();
  const listed: [string, FieldRoute][] = [];
  const list = (key: string, route: FieldRoute) => listed.push([key, route]) && keys.set(key, route);
  for (const field of declaredFields(type)) {
    const { name = "", options = [] } = tagOf(field, "msgpack") ?? {};
    if (name === "-") continue;
    const inner = embeddedStruct(field);
    const isForced = options.includes("inline");
    const hasOwnForm = ownMethod(withoutPointers(field.type), VMIHAILENCO) !== undefined;
    const mayInline =
      inner && !above.includes(inner) && !options.includes("noinline") && (isForced || !hasOwnForm);
    const promoted = mayInline ? vmihailencoKeys(inner, [...above, inner]).listed : [];
    const free = promoted.filter(([key]) => !keys.has(key));
    if (mayInline && (isForced || free.length === promoted.length)) {
      for (const [key, route] of free) list(key, [field, ...route]);
      keys.set(name || field.name, [field]);
    } else if (isExportedName(field.name) || inner) list(name || field.name, [field]);
  }
  return { keys, listed };
}

const VMIHAILENCO: Dialect = {
  name: "vmihailenco/msgpack",
  format: "msgpack",
  tellsFloatSizes: true,
  methods: ["msgpack", "binary", "text"],
  keysOf: fieldIndex((type) => vmihailencoKeys(type, [type]).keys),
};

/** The generator can be told to use another tag, so the keys that its code looks for say which it was. */
function msgpKeys(type: StructType): FieldKeys {
  const byTags = (tags: string[]) => {
    const inlines = (_: unknown, tag?: { options: string[] }) => tag?.options[0] === "flatten";
    return shallowest(keyCandidates(type, { tags, inlines }));
  };
  const usual = byTags(["msg", "msgpack"]);
  const generated = type.decodedBy?.msgp?.keys;
  if (!generated?.length) return usual;
  const known = (keys: FieldKeys) => new Map([...keys].filter(([key]) => generated.includes(key)));
  const byJson = known(byTags(["json", "msg", "msgpack"]));
  return byJson.size > known(usual).size ? byJson : known(usual);
}

const TINYLIB_MSGP: Dialect = {
  name: "tinylib/msgp",
  format: "msgpack",
  tellsFloatSizes: true,
  methods: [],
  refusesNil: true,
  keysOf: fieldIndex(msgpKeys),
};

export const DECODING: Decoding = {
  decoders({ codec, type }) {
    if (codec === "json") return [ENCODING_JSON];
    // rpcx looks for generated methods on the whole argument alone.
    return [type && withoutPointers(type).decodedBy?.msgp ? TINYLIB_MSGP : VMIHAILENCO];
  },
};
