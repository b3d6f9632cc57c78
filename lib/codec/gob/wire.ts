import { ANY, BOOL, BYTES, COMPLEX, FLOAT, type GoType, INT, STRING, UINT } from "../../value/type/types.ts";

/** The types that both ends know without a definition; a type's id is its index plus one. */
export const BUILTIN_TYPES: readonly GoType[] = [BOOL, INT, UINT, FLOAT, BYTES, STRING, COMPLEX, ANY];

/** Go versions start their own ids at 64 or 65, and all accept 65. */
export const LOWEST_USER_ID = 64;
export const FIRST_SENT_ID = 65;

/** A definition is a struct in which one field is set; these are its fields in order. */
export const DEFINITION_KINDS = ["array", "slice", "struct", "map", "gob", "binary", "text"] as const;

/** A type as the wire defines it, with ids for its parts. */
export interface Definition {
  kind: (typeof DEFINITION_KINDS)[number];
  name: string;
  elem: number;
  key: number;
  length: number;
  fields: { name: string; id: number }[];
}

/** What follows the name and id in each kind of definition. */
export const DEFINITION_PARTS: Record<Definition["kind"], ("elem" | "key" | "length" | "fields")[]> = {
  array: ["elem", "length"],
  slice: ["elem"],
  struct: ["fields"],
  map: ["key", "elem"],
  gob: [],
  binary: [],
  text: [],
};

/** As the first byte of an integer this announces 128 more bytes, so no reader accepts it. */
export const UNREADABLE_BYTE = 0x80;

/** In a struct's name, this goes before each field that only holds a place. No Go name has it. */
export const SPARE_MARK = "+";

/** Starts the name of a field that is there only to be skipped. Go never sends such a name, and never fills one. */
export const GUARD_PREFIX = "_";
