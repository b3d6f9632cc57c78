/** What a MessagePack value's first byte says. */
export interface Format {
  kind:
    | "fixint"
    | "nil"
    | "bool"
    | "uint"
    | "int"
    | "float"
    | "string"
    | "bytes"
    | "extension"
    | "array"
    | "map"
    | "invalid";
  /** How many bytes after the first hold the number, or the length. */
  width: number;
  /** The length or value, where the first byte holds it. */
  inline: number;
}

export const NIL = 0xc0;
export const NEVER_USED = 0xc1;
export const FALSE = 0xc2;
export const BIN_8 = 0xc4;
export const EXT_8 = 0xc7;
export const FLOAT_32 = 0xca;
export const UINT_8 = 0xcc;
export const INT_8 = 0xd0;
const FIXEXT_1 = 0xd4;
export const STR_8 = 0xd9;
export const ARRAY_16 = 0xdc;
export const MAP_16 = 0xde;
export const FIXMAP = 0x80;
export const FIXARRAY = 0x90;
export const FIXSTR = 0xa0;
export const TIMESTAMP_TYPE = -1;

/** Each family's first code, and the width of each of its codes. */
const FAMILIES: [Format["kind"], number, number[]][] = [
  ["bytes", BIN_8, [1, 2, 4]],
  ["extension", EXT_8, [1, 2, 4]],
  ["float", FLOAT_32, [4, 8]],
  ["uint", UINT_8, [1, 2, 4, 8]],
  ["int", INT_8, [1, 2, 4, 8]],
  ["string", STR_8, [1, 2, 4]],
  ["array", ARRAY_16, [2, 4]],
  ["map", MAP_16, [2, 4]],
];

function formatOf(code: number): Format {
  const fixed = (kind: Format["kind"], inline: number) => ({ kind, width: 0, inline });
  if (code < FIXMAP || code >= 0xe0) return fixed("fixint", (code << 24) >> 24);
  if (code < FIXARRAY) return fixed("map", code - FIXMAP);
  if (code < FIXSTR) return fixed("array", code - FIXARRAY);
  if (code < NIL) return fixed("string", code - FIXSTR);
  if (code === NIL) return fixed("nil", 0);
  if (code === FALSE || code === FALSE + 1) return fixed("bool", code - FALSE);
  if (code >= FIXEXT_1 && code < STR_8) return fixed("extension", 1 << (code - FIXEXT_1));
  const family = FAMILIES.find(([, first, widths]) => code >= first && code < first + widths.length);
  return family ? { kind: family[0], width: family[2][code - family[1]], inline: 0 } : fixed("invalid", 0);
}

export const FORMATS: readonly Format[] = Array.from({ length: 256 }, (_, code) => formatOf(code));
