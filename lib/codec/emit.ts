import { conformFloat, conformString } from "../value/conform/conform-scalar.ts";
import { fromBase64, utf8 } from "../value/data/bytes.ts";
import { ifStackEnded } from "../value/data/depth.ts";
import { describeValue } from "../value/data/describe-value.ts";
import { located, Mismatch, under } from "../value/data/path.ts";
import { asEntries, asList, isRecord, isTaggedMap, revive } from "../value/data/shapes.ts";
import { type Time, toTime } from "../value/data/time.ts";
import { Complex, Decimal, Float32, Float64, Opaque, RawString, Tagged } from "../value/data/wrappers.ts";
import { FLOAT, type NumberType, STRING } from "../value/type/types.ts";
import { Encoded } from "./encoded.ts";

/** How MessagePack or CBOR writes each kind of value. */
export interface Emitter {
  readonly name: string;
  nil(): void;
  bool(value: boolean): void;
  /** Within 64 bits. */
  integer(value: number | bigint): void;
  /** `bits` is given where the size is known. */
  float(value: number, bits?: 32 | 64): void;
  string(bytes: Uint8Array): void;
  bytes(bytes: Uint8Array): void;
  time(time: Time): void;
  array(length: number): void;
  map(length: number): void;
  extension?(type: number, bytes: Uint8Array): void;
  tag?(tag: number): void;
}

/** Writes `value`, reading tagged forms as what they stand for. Fails with an input error that names the path. */
export function emit(value: unknown, to: Emitter): void {
  try {
    walk(value, to);
  } catch (error) {
    throw located(ifStackEnded(error));
  }
}

function statedBits(value: Decimal): 32 | 64 | undefined {
  if (value instanceof Float32) return 32;
  return value instanceof Float64 ? 64 : undefined;
}

function emitScalar(value: unknown, to: Emitter): boolean {
  if (value === null || value === undefined) to.nil();
  else if (typeof value === "boolean") to.bool(value);
  else if (typeof value === "string") to.string(utf8(conformString(value, STRING) as string));
  else if (typeof value === "number") {
    if (Number.isSafeInteger(value) && !Object.is(value, -0)) to.integer(value);
    else to.float(value);
  } else if (typeof value === "bigint") {
    if (value < -(2n ** 63n) || value >= 2n ** 64n)
      throw new Mismatch(`${describeValue(value)} does not fit 64 bits`);
    to.integer(value);
  } else if (value instanceof Decimal) to.float(conformFloat(value, FLOAT as NumberType), statedBits(value));
  else if (value instanceof RawString) to.string(value.bytes);
  else if (value instanceof Uint8Array) to.bytes(value);
  else if (value instanceof Opaque) to.bytes(value.bytes);
  else if (toTime(value)) to.time(toTime(value) as Time);
  else return false;
  return true;
}

function walk(given: unknown, to: Emitter): void {
  const revived = revive(given instanceof Encoded ? given.value : given);
  // These formats have no registered types, so such an object is only an object.
  const value = revived instanceof Tagged || revived instanceof Complex ? revived.toJSON() : revived;
  if (emitScalar(value, to)) return;
  const inner = (item: unknown, step: string | number) => {
    try {
      walk(item, to);
    } catch (error) {
      throw under(error, step);
    }
  };
  const list = asList(value);
  if (list) {
    to.array(list.length);
    for (let index = 0; index < list.length; index++) inner(list[index], index);
    return;
  }
  const { $ext, $bytes, $tag, $value } = isRecord(value) ? value : ({} as Record<string, unknown>);
  const entries = asEntries(value);
  if (!entries) throw new Mismatch(`${to.name} cannot hold ${describeValue(value)}`);
  const extension = entries.length === 2 && typeof $bytes === "string" && fromBase64($bytes);
  if (to.extension && extension && typeof $ext === "number" && $ext === ($ext << 24) >> 24)
    to.extension($ext, extension);
  else if (
    to.tag &&
    entries.length === 2 &&
    Number.isSafeInteger($tag) &&
    ($tag as number) >= 0 &&
    $value !== undefined
  ) {
    to.tag($tag as number);
    inner($value, "$value");
  } else {
    const pairs = isTaggedMap(value) ? value.$map : entries;
    to.map(pairs.length);
    for (const [key, item] of pairs) {
      inner(key, String(key));
      inner(item, String(key));
    }
  }
}
