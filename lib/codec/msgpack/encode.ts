import { looksLikeFloat32 } from "../../value/data/numbers.ts";
import { Mismatch } from "../../value/data/path.ts";
import type { Time } from "../../value/data/time.ts";
import { TIME, writeTimestamp } from "../../value/well-known/time.ts";
import { ByteWriter } from "../byte-writer.ts";
import { type Emitter, emit } from "../emit.ts";
import { Encoded } from "../encoded.ts";
import * as code from "./formats.ts";

/**
 * `legacy` is the format before 2013, which HashiCorp's servers use: no `bin`, no `str 8`, no timestamps.
 * `no-timestamps` has the first two, as go-msgpack v0.5 has with `WriteExt`.
 */
export type MsgpackVersion = "current" | "no-timestamps" | "legacy";

class MsgpackEmitter implements Emitter {
  readonly name = "MessagePack";
  readonly out = new ByteWriter();
  version: MsgpackVersion = "current";

  nil(): void {
    this.out.byte(code.NIL);
  }

  bool(value: boolean): void {
    this.out.byte(code.FALSE + Number(value));
  }

  integer(value: number | bigint): void {
    if (value >= -32 && value < 128) return void this.out.byte(Number(value) & 0xff);
    // Signed wherever it fits, as Go writes an int: an `any` field then gets an int64, not a uint64.
    const step = [1, 2, 4, 8].findIndex(
      (width) => value >= -(2 ** (width * 8 - 1)) && value < 2 ** (width * 8 - 1),
    );
    const width = step < 0 ? 8 : 1 << step;
    const { out } = this;
    out.byte(step < 0 ? code.UINT_8 + 3 : code.INT_8 + step);
    out.reserve(width);
    out.length =
      width < 8
        ? out.bytes.writeIntBE(Number(value), out.length, width)
        : out.bytes.writeBigUInt64BE(BigInt.asUintN(64, BigInt(value)), out.length);
  }

  float(value: number, bits?: 32 | 64): void {
    const single = bits ? bits === 32 : this.version === "current" && looksLikeFloat32(value);
    const { out } = this;
    out.byte(code.FLOAT_32 + Number(!single));
    out.reserve(8);
    out.length = single
      ? out.bytes.writeFloatBE(value, out.length)
      : out.bytes.writeDoubleBE(value, out.length);
  }

  string(bytes: Uint8Array): void {
    if (bytes.length < 32) this.out.byte(code.FIXSTR + bytes.length);
    else this.#length(code.STR_8, bytes.length, this.version !== "legacy");
    this.out.append(bytes);
  }

  bytes(bytes: Uint8Array): void {
    if (this.version === "legacy") return void this.string(bytes);
    this.#length(code.BIN_8, bytes.length, true);
    this.out.append(bytes);
  }

  time(time: Time): void {
    if (this.version !== "current") {
      const bytes = TIME.bytes.write(time);
      if (!bytes) throw new Mismatch(`Go cannot encode the time ${time}`);
      return void this.string(bytes);
    }
    this.extension(code.TIMESTAMP_TYPE, writeTimestamp(time));
  }

  array(length: number): void {
    if (length < 16) this.out.byte(code.FIXARRAY + length);
    else this.#length(code.ARRAY_16 - 1, length, false);
  }

  map(length: number): void {
    if (length < 16) this.out.byte(code.FIXMAP + length);
    else this.#length(code.MAP_16 - 1, length, false);
  }

  extension(type: number, bytes: Uint8Array): void {
    this.#length(code.EXT_8, bytes.length, true);
    this.out.byte(type & 0xff);
    this.out.append(bytes);
  }

  /** A family's codes are for lengths of 1, 2 and 4 bytes, in that order. */
  #length(firstCode: number, length: number, mayBeOneByte: boolean): void {
    const step = length < 256 && mayBeOneByte ? 0 : length < 65_536 ? 1 : 2;
    const { out } = this;
    out.byte(firstCode + step);
    out.reserve(4);
    out.length = out.bytes.writeUIntBE(length, out.length, 1 << step);
  }
}

const emitter = new MsgpackEmitter();

/** Fails with an input error that names the path. */
export function encodeMsgpack(value: unknown, version: MsgpackVersion): Uint8Array {
  if (value instanceof Encoded && value.format === "msgpack") return value.bytes;
  emitter.version = version;
  emitter.out.clear();
  emit(value, emitter);
  return emitter.out.take();
}
