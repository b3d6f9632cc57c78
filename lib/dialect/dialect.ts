import { type FieldKeys, jsonKeys } from "../value/type/field-keys.ts";
import { fieldIndex } from "../value/type/field-table.ts";
import type { Encoding, GoType, StructType } from "../value/type/types.ts";

/**
 * The habits of one Go library that fills a value from a message with no types. Each drops a key that it does
 * not know, so the keys have to be right.
 */
export interface Dialect {
  name: string;
  format: "json" | "msgpack" | "cbor";
  /** The methods of a type that it prefers to its own way, in order. */
  methods: Encoding[];
  keysOf(type: StructType): FieldKeys;
  /** It has one kind of string for text and bytes alike. */
  textIsBytes?: boolean;
  /** It takes a time only as the bytes of a MessagePack timestamp. */
  timeIsTimestamp?: boolean;
  /** It keeps a time only to the nearest microsecond. */
  roundsTimes?: boolean;
  /** It reads every number as a float64 before it looks at the field. */
  roundsIntegers?: boolean;
  /** It takes nil only for a pointer, so a null field is better left out. */
  refusesNil?: boolean;
  /** It fills a float32 only from a 32-bit float. */
  tellsFloatSizes?: boolean;
  /** It fills a complex number from a real one. No decoder has a form for the imaginary part. */
  takesRealAsComplex?: boolean;
}

/** Ways to learn what a server is, which run no method. */
export interface Identifier {
  /** Whether the server is ours, where the protocol has a greeting. */
  greet(): Promise<boolean | undefined>;
  /** The server's refusal of an argument that cannot be decoded, sent on a connection of its own. */
  refusalOf(method: string, args: unknown): Promise<string | undefined>;
}

/** How a protocol's Go servers decode their arguments. */
export interface Decoding {
  /** The libraries that may do it. If the server does not show which, the last one is assumed. */
  decoders(call: { codec: string | undefined; type: GoType | undefined; isList: boolean }): Dialect[];
  /** The name of the one that this server has. It is asked only when that makes a difference. */
  identify?(server: Identifier, method: string): Promise<string | undefined>;
}

export const ENCODING_JSON: Dialect = {
  name: "encoding/json",
  format: "json",
  methods: ["json", "text"],
  keysOf: fieldIndex((type) => jsonKeys(type)),
};

/** For a protocol that says only which struct tags name its fields. */
export function decoderByTags(tags: string[], textIsBytes: boolean): Dialect {
  if (tags[0] === "json" && !textIsBytes) return ENCODING_JSON;
  const keysOf = fieldIndex((type) => jsonKeys(type, tags));
  return { name: "the server's decoder", format: "msgpack", methods: ["binary"], textIsBytes, keysOf };
}

/** Which of the type's own methods the decoder uses, if any. */
export function ownMethod(type: GoType, decoder: Dialect): Encoding | undefined {
  if (type.decodedBy) return decoder.methods.find((encoding) => type.decodedBy?.[encoding]);
  // A type that was stated says only that it has some such method.
  const isBinary = type.kind === "opaque" && decoder.methods.includes("binary");
  if (isBinary) return "binary";
  return type.customEncoding || type.kind === "opaque" ? (decoder.methods[0] ?? "msgpack") : undefined;
}

export const JSON_DECODING: Decoding = { decoders: () => [ENCODING_JSON] };
