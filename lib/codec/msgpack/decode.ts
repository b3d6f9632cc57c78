import { protocolError } from "../../base/error.ts";
import { asBuffer, decodeString, toBase64 } from "../../value/data/bytes.ts";
import { narrow } from "../../value/data/wrappers.ts";
import { readTimestamp } from "../../value/well-known/time.ts";
import { type PayloadOptions, ValueBuilder } from "../payload.ts";
import { FORMATS, TIMESTAMP_TYPE } from "./formats.ts";

// The npm decoders read 1.0 as 1, and give a string that is not UTF-8 either garbled or the same as bytes.

/** Reads exactly one MessagePack value. Fails with a protocol error. */
export function decodeMsgpack(source: Uint8Array, options: PayloadOptions): unknown {
  const bytes = asBuffer(source);
  const builder = new ValueBuilder(bytes.length, options);
  let at = 0;
  const skip = (size: number): number => {
    if (size > bytes.length - at) throw protocolError("bad MessagePack: a value runs past the end");
    at += size;
    return at - size;
  };
  const next = (): unknown => {
    const { kind, width, inline } = FORMATS[bytes[skip(1)]];
    const start = skip(width);
    const length = width === 0 ? inline : width === 8 ? 0 : bytes.readUIntBE(start, width);
    switch (kind) {
      case "fixint":
        return inline;
      case "nil":
        return null;
      case "bool":
        return inline === 1;
      case "uint":
        return width === 8 ? narrow(bytes.readBigUInt64BE(start)) : length;
      case "int":
        return width === 8 ? narrow(bytes.readBigInt64BE(start)) : bytes.readIntBE(start, width);
      case "float":
        return builder.float(width === 8 ? bytes.readDoubleBE(start) : bytes.readFloatBE(start));
      case "string":
        return decodeString(bytes.subarray(skip(length), at));
      case "bytes":
        return builder.bytes(bytes.subarray(skip(length), at));
      case "array":
        return builder.list((count) => count < length, next);
      case "map":
        return builder.map((count) => count < length, next);
      case "extension": {
        const type = bytes.readInt8(skip(1));
        const data = bytes.subarray(skip(length), at);
        const time = type === TIMESTAMP_TYPE ? readTimestamp(data) : undefined;
        return time ? builder.time(time) : builder.wrapper({ $ext: type, $bytes: toBase64(data) });
      }
      default:
        throw protocolError("bad MessagePack: the byte 0xc1 starts no value");
    }
  };
  const value = next();
  if (at < bytes.length) throw protocolError("bad MessagePack: extra bytes after the value");
  return value;
}
