import { Buffer } from "node:buffer";
import { Tokenizer, Type } from "cborg";
import { messageOf, protocolError, RpcError } from "../base/error.ts";
import { CBOR_TIME_TAG, timeFrom } from "../value/conform/wire-forms.ts";
import { decodeString, utf8 } from "../value/data/bytes.ts";
import { isPrintable, Time } from "../value/data/time.ts";
import { Decimal } from "../value/data/wrappers.ts";
import { ByteWriter } from "./byte-writer.ts";
import { type Emitter, emit } from "./emit.ts";
import { Encoded } from "./encoded.ts";
import { type PayloadCodec, type PayloadOptions, ValueBuilder } from "./payload.ts";

export const MAJOR = { uint: 0, negative: 1, bytes: 2, text: 3, array: 4, map: 5, tag: 6 };
const [FALSE, NULL, FLOAT_64] = [0xf4, 0xf6, 0xfb];
export const ONE_BYTE_ARGUMENT = 24;

class CborEmitter implements Emitter {
  readonly name = "CBOR";
  readonly out = new ByteWriter();

  nil(): void {
    this.out.byte(NULL);
  }

  bool(value: boolean): void {
    this.out.byte(FALSE + Number(value));
  }

  integer(value: number | bigint): void {
    if (value >= 0) this.#head(MAJOR.uint, value);
    else this.#head(MAJOR.negative, typeof value === "bigint" ? ~value : -1 - value);
  }

  float(value: number): void {
    const { out } = this;
    out.byte(FLOAT_64);
    out.reserve(8);
    out.length = out.bytes.writeDoubleBE(value, out.length);
  }

  string(bytes: Uint8Array): void {
    this.#head(MAJOR.text, bytes.length);
    this.out.append(bytes);
  }

  bytes(bytes: Uint8Array): void {
    this.#head(MAJOR.bytes, bytes.length);
    this.out.append(bytes);
  }

  /** Go reads RFC 3339 text into a time, and unlike its own whole seconds that loses nothing. */
  time(time: Time): void {
    this.string(utf8(time.toString()));
  }

  array(length: number): void {
    this.#head(MAJOR.array, length);
  }

  map(length: number): void {
    this.#head(MAJOR.map, length);
  }

  tag(tag: number): void {
    this.#head(MAJOR.tag, tag);
  }

  #head(major: number, argument: number | bigint): void {
    const { out } = this;
    if (argument < ONE_BYTE_ARGUMENT) return void out.byte((major << 5) | Number(argument));
    const step = [1, 2, 4, 8].findIndex((width) => argument < 2 ** (width * 8));
    out.byte((major << 5) | (ONE_BYTE_ARGUMENT + step));
    out.reserve(8);
    out.length =
      step === 3
        ? out.bytes.writeBigUInt64BE(BigInt(argument), out.length)
        : out.bytes.writeUIntBE(Number(argument), out.length, 1 << step);
  }
}

class TimeTaggingEmitter extends CborEmitter {
  override time(time: Time): void {
    this.tag(CBOR_TIME_TAG);
    super.time(time);
  }
}

const TOKENS = { allowBigInt: true, retainStringBytes: true, coerceUndefinedToNull: true };
export const BREAK = 0xff;
export const INDEFINITE = 31;
const CHUNKED = [MAJOR.bytes, MAJOR.text].map((major) => (major << 5) | INDEFINITE);

const EPOCH_TIME_TAG = 1;

/** Seconds since 1970, as a time if they are whole microseconds. A float cannot hold much more. */
function epochTime(value: unknown): Time | undefined {
  const number = typeof value === "number" || value instanceof Decimal ? Number(value) : Number.NaN;
  const seconds = Math.floor(number);
  const nanoseconds = Math.round((number - seconds) * 1e6) * 1000;
  if (!Number.isSafeInteger(seconds) || nanoseconds >= 1e9 || seconds + nanoseconds / 1e9 !== number)
    return undefined;
  const time = new Time(seconds, nanoseconds);
  return isPrintable(time) ? time : undefined;
}

/** Built from cborg's tokens rather than its values, which would not tell 1.0 from 1. */
function decode(bytes: Uint8Array, options: PayloadOptions, tagsTimes: boolean): unknown {
  const tokens = new Tokenizer(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length), TOKENS);
  const builder = new ValueBuilder(bytes.length, options);
  const moreOf = (length: number) => (count: number) => {
    if (Number.isFinite(length) || bytes[tokens.pos()] !== BREAK) return count < length;
    tokens.next();
    return false;
  };
  // cborg has no token for a string of indefinite length, but its chunks are ordinary ones.
  const readChunks = (): unknown => {
    const isText = bytes[tokens._pos++] >> 5 === MAJOR.text;
    const chunks = builder.list(moreOf(Number.POSITIVE_INFINITY), (): Uint8Array => {
      const { type, value, byteValue } = tokens.next();
      if (type !== (isText ? Type.string : Type.bytes))
        throw new Error("a chunk is not of its string's kind");
      return isText ? (byteValue ?? utf8(value)) : value;
    });
    return isText ? decodeString(Buffer.concat(chunks)) : builder.bytes(Buffer.concat(chunks));
  };
  const tagged = (tag: number, value: unknown): unknown => {
    const form = { $tag: tag, $value: value };
    const time = tagsTimes && (tag === EPOCH_TIME_TAG ? epochTime(value) : timeFrom("cbor", form));
    if (time) return builder.time(time);
    return (!options.exactNumbers && timeFrom("cbor", form)) || form;
  };
  const next = (): unknown => {
    if (tokens.done()) throw new Error("a value runs past the end");
    if (CHUNKED.includes(bytes[tokens.pos()])) return readChunks();
    const { type, value, byteValue } = tokens.next();
    if (type === Type.array) return builder.list(moreOf(value), next);
    if (type === Type.map) return builder.map(moreOf(value), next);
    if (type === Type.tag) return tagged(value, builder.list(moreOf(1), next)[0]);
    if (type === Type.float) return builder.float(value);
    if (type === Type.bytes) return builder.bytes(value);
    if (type === Type.break) throw new Error("a break outside any list");
    return type === Type.string && byteValue ? decodeString(byteValue) : (value ?? null);
  };
  const value = next();
  if (!tokens.done()) throw new Error("extra bytes after the value");
  return value;
}

function payloadCodec({ tagsTimes }: { tagsTimes: boolean }): PayloadCodec {
  const emitter = tagsTimes ? new TimeTaggingEmitter() : new CborEmitter();
  return {
    encode(value) {
      if (value instanceof Encoded && value.format === "cbor") return value.bytes;
      emitter.out.clear();
      emit(value, emitter);
      return emitter.out.take();
    },
    decode(bytes, options) {
      try {
        return decode(bytes, options, tagsTimes);
      } catch (error) {
        throw error instanceof RpcError ? error : protocolError(`bad CBOR: ${messageOf(error)}`);
      }
    },
  };
}

export const CBOR_PAYLOAD = payloadCodec({ tagsTimes: false });
/** For a peer that gives a time a tag, and takes no plain text for one. */
export const TAGGED_TIME_CBOR = payloadCodec({ tagsTimes: true });
