import { declaredFields, embeddedStruct, isSealed } from "../value/type/field-keys.ts";
import {
  type DecodingMethod,
  type Encoding,
  type Field,
  type GoType,
  isExportedName,
  type StructType,
  withoutPointers,
} from "../value/type/types.ts";

// What Go's declarations come to for a decoder, wherever they were read from.

/** The methods that a type decodes itself with, by their names. */
export const DECODING_METHODS = new Map<string, Encoding>([
  ["GobDecode", "gob"],
  ["UnmarshalBinary", "binary"],
  ["UnmarshalText", "text"],
  ["UnmarshalJSON", "json"],
  ["DecodeMsgpack", "msgpack"],
  ["UnmarshalMsgpack", "msgpack"],
  ["UnmarshalMsg", "msgp"],
  ["CodecDecodeSelf", "codec"],
  ["UnmarshalCBOR", "cbor"],
]);

export type DecodingMethods = NonNullable<GoType["decodedBy"]>;

/** The methods that a struct gets from the types that it embeds. Two at one depth cancel each other. */
export function promotedMethods(
  struct: StructType,
  ownOf: (type: GoType) => DecodingMethods,
): DecodingMethods {
  const promoted: DecodingMethods = {};
  const settled = new Set<string>();
  const seen = new Set([struct]);
  let level = declaredFields(struct).map((field) => ({ field, onNil: false }));
  while (level.length > 0) {
    const embedded = level
      .filter(({ field }) => field.embedded)
      .map(({ field, onNil }) => ({ field, onNil: onNil || field.type.kind === "pointer" }));
    for (const encoding of new Set(DECODING_METHODS.values())) {
      const offers = embedded.flatMap(({ field, onNil }): DecodingMethod[] => {
        const method = ownOf(withoutPointers(field.type))[encoding];
        return method ? [{ ...method, onNil: onNil || undefined }] : [];
      });
      if (offers.length === 1 && !settled.has(encoding)) promoted[encoding] = offers[0];
      if (offers.length > 0) settled.add(encoding);
    }
    level = embedded.flatMap(({ field, onNil }) => {
      const inner = embeddedStruct(field);
      if (!inner || seen.has(inner)) return [];
      seen.add(inner);
      return declaredFields(inner).map((each) => ({ field: each, onNil }));
    });
  }
  return promoted;
}

/** Decoders cannot name an unexported struct, but do reach the fields that it promotes. */
function nameableFields(fields: Field[]): Field[] {
  const promoted = fields.flatMap((field) => {
    const inner = isExportedName(field.name) || isSealed(field) ? undefined : embeddedStruct(field);
    return inner ? nameableFields(declaredFields(inner)) : [];
  });
  const own = fields.filter(({ name }) => isExportedName(name));
  const names = new Set<string>();
  return [...own, ...promoted].filter(({ name }) => !names.has(name) && names.add(name));
}

/** Turns a struct whose `fields` are as declared into what the model says they are. */
export function settleFields(struct: StructType): void {
  const declared = declaredFields(struct);
  if (declared.every(({ name }) => isExportedName(name))) return;
  struct.declared = declared;
  struct.fields = nameableFields(declared);
}

/** Records a type's decoding methods. One that gob uses makes it opaque, with its structure kept beneath. */
export function settleMethods(type: GoType, decodedBy: DecodingMethods): void {
  if (Object.keys(decodedBy).length === 0) return;
  const { gob, binary, ...others } = decodedBy;
  type.decodedBy = decodedBy;
  type.customEncoding = Object.keys(others).length > 0;
  if (!gob && !binary) return;
  const underlying = { ...type };
  for (const key of ["fields", "declared", "elem", "key", "length", "bits"])
    Reflect.deleteProperty(type, key);
  Object.assign(type, { kind: "opaque", encoding: gob ? "gob" : "binary", underlying });
}
