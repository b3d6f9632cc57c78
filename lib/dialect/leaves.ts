// How a dialect spells numbers, text and times.
import { TIMESTAMP_TYPE } from "../codec/msgpack/formats.ts";
import { wrongKind } from "../value/conform/conform-scalar.ts";
import { timeFrom } from "../value/conform/wire-forms.ts";
import { toBase64 } from "../value/data/bytes.ts";
import { looksLikeFloat32 } from "../value/data/numbers.ts";
import { Mismatch } from "../value/data/path.ts";
import { isRecord, mapLeaves, plainMeaning, revive } from "../value/data/shapes.ts";
import { Time, toTime } from "../value/data/time.ts";
import { type Complex, Decimal, Float32, Float64, markFloat, Untyped } from "../value/data/wrappers.ts";
import type { GoType } from "../value/type/types.ts";
import { writeTimestamp } from "../value/well-known/time.ts";
import { type Destination, UNDECIDED } from "./destination.ts";
import { type Dialect, ENCODING_JSON } from "./dialect.ts";
import { taggedTime } from "./own-form.ts";

const ROUNDING = "on this protocol it gets every JSON number as a float64";

/** Spells the canonical value of a basic type. */
export function spellBasic(value: unknown, type: GoType, destination: Destination): unknown {
  switch (type.kind) {
    case "int":
    case "uint":
      return spellInteger(value as number | bigint, destination);
    case "float":
      return spellFloat(value as number, type.bits);
    case "complex":
      return spellComplex(value as Complex, destination.decoder);
    case "string":
      return spellString(value, type, destination.decoder);
    default:
      return value;
  }
}

function losesDigits(integer: number | bigint, { decoder, alternatives }: Destination): boolean {
  const mayRound = [decoder, ...alternatives].some(({ roundsIntegers }) => roundsIntegers);
  if (!mayRound || Math.abs(Number(integer)) === Number.POSITIVE_INFINITY) return mayRound;
  if (BigInt(Number(integer)) === BigInt(integer)) return false;
  if (alternatives.length > 0) throw UNDECIDED;
  return true;
}

function spellInteger(integer: number | bigint, destination: Destination): number | bigint {
  if (!losesDigits(integer, destination)) return integer;
  throw new Mismatch(
    `a Go function would round ${integer}: ${ROUNDING}`,
    "for a handler that decodes its argument itself, use --no-wrap (raw: true)",
  );
}

function spellFloat(float: number, bits: number): unknown {
  if (!Number.isFinite(float)) return float;
  const text = String(markFloat(float));
  return bits === 32 ? new Float32(text) : new Float64(text);
}

function spellComplex({ real, imag }: Complex, { name, takesRealAsComplex }: Dialect): unknown {
  if (!takesRealAsComplex) throw new Mismatch(`${name} cannot carry a complex number`);
  if (imag !== 0) throw new Mismatch(`${name} can carry only the real part of a complex number`);
  return spellFloat(real, 64);
}

function spellString(text: unknown, type: GoType, decoder: Dialect): unknown {
  if (decoder.format === "json" && typeof text !== "string")
    throw new Mismatch("JSON cannot hold a string that is not UTF-8");
  if (decoder !== ENCODING_JSON || type.name !== "json.Number") return text;
  try {
    return text === "" ? null : new Decimal(text as string);
  } catch {
    throw wrongKind(text, type);
  }
}

/** In an interface, Go's own number is a float64. */
export function asFloat64(leaf: unknown): unknown {
  const number = plainMeaning(leaf);
  return typeof number === "number" && looksLikeFloat32(number) ? new Float64(String(number)) : leaf;
}

/** The last step for any argument, whether or not its type is known: words get their meaning, and times their form. */
export function withLeavesFor(value: unknown, destination: Destination): unknown {
  const plain = mapLeaves(value, (leaf) => plainLeaf(leaf, destination));
  const hasOwnTimes = ({ format, timeIsTimestamp }: Dialect) => format === "cbor" || timeIsTimestamp;
  if (![destination.decoder, ...destination.alternatives].some(hasOwnTimes)) return plain;
  const spell = (leaf: unknown) => {
    const time = timeIn(leaf, destination);
    return time ? spellTime(time, destination) : leaf;
  };
  return mapLeaves(plain, spell, (record) => timeIn(record, destination) !== undefined);
}

function plainLeaf(given: unknown, destination: Destination): unknown {
  const { decoder, notes } = destination;
  const leaf = given instanceof Untyped ? given.guess : given;
  if (typeof leaf === "bigint" && losesDigits(leaf, destination))
    notes.add(() => `a Go function would round ${leaf}: ${ROUNDING}`);
  if (typeof leaf === "number" && decoder.tellsFloatSizes && looksLikeFloat32(leaf))
    notes.add(() => "a number with the digits of a float32 was sent as one; --go or --type tells its size");
  return leaf;
}

function timeIn(value: unknown, { decoder }: Destination): Time | undefined {
  const revived = revive(value);
  if (revived instanceof Time || revived instanceof Date) return toTime(revived);
  return decoder.roundsTimes && isRecord(value) ? timeFrom("cbor", value) : undefined;
}

/** These forms reach a `time.Time` through an `any`, as plain text and bytes do not. */
function spellTime(time: Time, { decoder, alternatives, notes }: Destination): unknown {
  if (alternatives.some((other) => other.timeIsTimestamp !== decoder.timeIsTimestamp)) throw UNDECIDED;
  if (decoder.roundsTimes && time.nanoseconds % 1000 !== 0)
    notes.add(() => `${decoder.name} rounds a time to the nearest microsecond`);
  if (decoder.timeIsTimestamp) return { $ext: TIMESTAMP_TYPE, $bytes: toBase64(writeTimestamp(time)) };
  return decoder.format === "cbor" ? taggedTime(time) : time;
}
