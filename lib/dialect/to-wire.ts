import { expanded, isNil, unhashableKey } from "../value/conform/conform.ts";
import {
  conformBool,
  conformComplex,
  conformFloat,
  conformInteger,
  conformString,
  wrongKind,
} from "../value/conform/conform-scalar.ts";
import { checkReachable } from "../value/conform/find-field.ts";
import { isHashable } from "../value/conform/map-keys.ts";
import { isQuoted, unquoted } from "../value/conform/quoted-field.ts";
import { bytesIn } from "../value/conform/wire-forms.ts";
import { zeroValue } from "../value/conform/zero.ts";
import { counted } from "../value/data/counted.ts";
import { describeValue } from "../value/data/describe-value.ts";
import { looksLikeFloat32 } from "../value/data/numbers.ts";
import { located, Mismatch } from "../value/data/path.ts";
import {
  asEntries,
  asList,
  collectEntries,
  type Fields,
  isRecord,
  mapLeaves,
  plainMeaning,
  revive,
} from "../value/data/shapes.ts";
import { Decimal, Float32, Float64, markFloat, Untyped } from "../value/data/wrappers.ts";
import { stringifyJson } from "../value/json/stringify-json.ts";
import { formatType } from "../value/notation/format-type.ts";
import { lastOf } from "../value/type/field-keys.ts";
import {
  type Field,
  type GoType,
  isByteArray,
  type ListType,
  type MapType,
  type NumberType,
  type StructType,
  structureOf,
  withoutPointers,
} from "../value/type/types.ts";
import { textOf } from "../value/well-known/format.ts";
import { wellKnown } from "../value/well-known/table.ts";
import { type Dialect, ENCODING_JSON, ownMethod } from "./dialect.ts";
import { checkCarried, isTime, writeBignum, writeBytes, writeOwnForm, writeTime } from "./own-form.ts";
import {
  type Assignment,
  assignmentsOf,
  keysToSend,
  type Naming,
  putUnder,
  UNDECIDED,
  unreachable,
  within,
} from "./struct-keys.ts";

/**
 * Checks a value against a Go type for a protocol that carries no types, and writes it as the server's decoder
 * wants it. Fails with an input error that names the path.
 */
export function toWire(value: unknown, type: GoType, naming: Naming): unknown {
  try {
    return write(value, type, naming);
  } catch (error) {
    throw located(error);
  }
}

function write(value: unknown, declared: GoType, naming: Naming): unknown {
  const { decoder, notes } = naming;
  const type = withoutPointers(declared);
  const isWord = value instanceof Untyped && type.kind === "string";
  if (isNil(value) && !isWord) return value === undefined ? value : null;
  if (typeof value === "function") return value;
  const formFor = (each: Dialect) => (isTime(type) ? each.timeIsTimestamp : ownMethod(type, each));
  if (naming.alternatives.some((other) => formFor(other) !== formFor(decoder))) throw UNDECIDED;
  if (isTime(type)) return writeTime(value, type, decoder);
  if (decoder.format === "cbor" && wellKnown(type)?.name === "big.Int") return writeBignum(value, type);
  const method = ownMethod(type, decoder);
  if (method) return writeOwnForm(value, type, method, decoder, notes);
  const structure = structureOf(type);
  checkCarried(value, structure, decoder);
  if (structure.kind === "bytes") return writeBytes(value, structure, notes);
  if (wellKnown(type)?.name === "url.URL" && textOf(value) !== undefined)
    return writeUrlText(value, type, naming);
  return writeStructure(expanded(value, structure, notes), structure, naming);
}

/** A URL's only method is the binary one, so a decoder that has no use for that knows it by its fields. */
function writeUrlText(value: unknown, type: GoType, { decoder }: Naming): Fields {
  if (textOf(value) === "") return {};
  throw wrongKind(value, type, `${decoder.name} takes its fields, such as Scheme, Host and Path`);
}

function writeStructure(value: unknown, type: GoType, naming: Naming): unknown {
  switch (type.kind) {
    case "bool":
      return conformBool(value, type, naming.notes);
    case "int":
    case "uint":
      return writeInteger(value, type, naming);
    case "float":
      return writeFloat(value, type);
    case "complex":
      return writeComplex(value, type, naming);
    case "string":
      return writeString(value, type, naming);
    case "struct":
      return writeStruct(value, type, naming);
    case "map":
      return writeMap(value, type, naming);
    case "slice":
    case "array":
      return writeList(value, type, naming);
    case "interface":
      return mapLeaves(value, asFloat64);
    default:
      naming.notes.add(`was not checked: nothing is known of ${type.name}`);
      return value;
  }
}

/** In an interface, Go's own number is a float64. */
function asFloat64(leaf: unknown): unknown {
  const number = plainMeaning(leaf);
  return typeof number === "number" && looksLikeFloat32(number) ? new Float64(String(number)) : leaf;
}

export const ROUNDING = "on this protocol it gets every JSON number as a float64";

export function losesDigits(integer: number | bigint, { decoder, alternatives }: Naming): boolean {
  const mayRound = [decoder, ...alternatives].some(({ roundsIntegers }) => roundsIntegers);
  if (!mayRound || Math.abs(Number(integer)) === Number.POSITIVE_INFINITY) return mayRound;
  if (BigInt(Number(integer)) === BigInt(integer)) return false;
  if (alternatives.length > 0) throw UNDECIDED;
  return true;
}

function writeInteger(value: unknown, type: NumberType, naming: Naming): number | bigint {
  const integer = conformInteger(value, type, naming.notes);
  if (!losesDigits(integer, naming)) return integer;
  throw new Mismatch(
    `a Go function would round ${integer}: ${ROUNDING}`,
    "for a handler that decodes its argument itself, use --no-wrap (raw: true)",
  );
}

function writeFloat(value: unknown, type: NumberType): unknown {
  const float = conformFloat(value, type);
  if (!Number.isFinite(float)) return float;
  const text = String(markFloat(float));
  return type.bits === 32 ? new Float32(text) : new Float64(text);
}

function writeComplex(value: unknown, type: NumberType, { decoder }: Naming): unknown {
  if (!decoder.takesRealAsComplex) throw new Mismatch(`${decoder.name} cannot carry a complex number`);
  const { real, imag } = conformComplex(value, type);
  if (imag !== 0) throw new Mismatch(`${decoder.name} can carry only the real part of a complex number`);
  return writeFloat(real, { kind: "float", bits: 64 });
}

function writeString(value: unknown, type: GoType, { decoder, notes }: Naming): unknown {
  const text = conformString(value, type, notes);
  const isNumber = decoder === ENCODING_JSON && type.name === "json.Number" && typeof text === "string";
  if (isNumber) return text === "" ? null : writeNumber(text, type);
  if (decoder.format === "json" && typeof text !== "string")
    throw new Mismatch("JSON cannot hold a string that is not UTF-8");
  return text;
}

function writeNumber(text: string, type: GoType): Decimal {
  try {
    return new Decimal(text);
  } catch {
    throw wrongKind(text, type);
  }
}

function writeList(value: unknown, type: ListType, naming: Naming): unknown {
  const takesBytes = isByteArray(type) && !ownMethod(type.elem, naming.decoder);
  const bytes = takesBytes && typeof value !== "string" ? bytesIn(value) : undefined;
  const list = bytes ? [...bytes] : asList(value);
  if (!list) throw wrongKind(value, type);
  if (type.kind === "array" && list.length !== type.length)
    throw new Mismatch(`takes exactly ${counted(type.length, "element")}, not ${list.length}`);
  const items = list.map((item, index) => within([index], naming, () => write(item, type.elem, naming)));
  return takesBytes && naming.decoder.format !== "json" ? Uint8Array.from(items as number[]) : items;
}

function writeKey(key: unknown, isText: boolean, type: GoType, naming: Naming): unknown {
  // JSON can only write a key as text.
  const isWord = isText && type.kind !== "string" && type.kind !== "interface";
  const isJsonText = naming.decoder.format === "json" && type.decodedBy?.text;
  if (isJsonText) return writeOwnForm(key, type, "text", naming.decoder, naming.notes);
  const written = write(isWord ? new Untyped(key as string) : key, type, naming);
  if (type.kind === "interface" && !isHashable(written, type)) throw unhashableKey();
  return written;
}

/** `encoding/json` takes nothing but null for a map with any other key, not even an empty object. */
function isJsonKey({ kind, decodedBy }: GoType): boolean {
  return decodedBy?.text !== undefined || ["string", "int", "uint", "unknown", "opaque"].includes(kind);
}

function writeMap(value: unknown, type: MapType, naming: Naming): unknown {
  // A reply prints a map so where its type is not known.
  const given =
    isRecord(value) && type.key.kind !== "string" && Array.isArray(value.$map) ? value.$map : value;
  const entries = asEntries(given);
  if (!entries) throw wrongKind(value, type);
  if (naming.decoder === ENCODING_JSON && !isJsonKey(type.key)) {
    if (entries.length === 0) return null;
    throw new Mismatch(`JSON cannot have a ${formatType(type.key)} as a key`);
  }
  const written = entries.map(([key, item], index): [unknown, unknown] =>
    within([typeof key === "object" ? index : String(key)], naming, () => [
      writeKey(key, isRecord(given), type.key, naming),
      write(item, type.elem, naming),
    ]),
  );
  const keys = written.map(([key]) => stringifyJson(key));
  const repeated =
    keys.length === new Set(keys).size ? undefined : keys.sort().find((key, i) => key === keys[i + 1]);
  if (repeated) throw new Mismatch(`the key ${repeated} is given twice`);
  const map = collectEntries(written);
  if (!Array.isArray(map)) return map;
  // Under a key that it drops, a decoder reads this as a map of interfaces, and fails on a struct as a key.
  if (naming.alternatives.length > 0) throw UNDECIDED;
  if (naming.decoder.format === "json")
    throw new Mismatch(`JSON cannot have ${describeValue(written[0][0])} as a key`);
  return { $map: written };
}

function writeField(value: unknown, field: Field, naming: Naming): unknown {
  const written = write(unquoted(value, field, naming.notes), field.type, naming);
  return naming.decoder === ENCODING_JSON && isQuoted(field) && written !== null
    ? stringifyJson(written)
    : written;
}

/** Whether leaving the field out comes to the same as giving it this value. */
function isBlank({ route = [], value }: Assignment): boolean {
  const { type } = lastOf(route);
  const isEmpty = (asList(value) ?? asEntries(value))?.length === 0;
  return (
    value === null ||
    (type.kind !== "pointer" && type.kind !== "interface" && (isEmpty || value === zeroValue(type)))
  );
}

function writeStruct(given: unknown, type: StructType, naming: Naming): Fields {
  if (!isRecord(given) || revive(given) !== given) throw wrongKind(given, type);
  const result: Fields = {};
  const made = new Set<unknown>();
  for (const assignment of assignmentsOf(given, type, naming)) {
    const { route, value, path } = assignment;
    within(path, naming, () => {
      if (!route) return putUnder(result, [String(path.at(-1))], value, made);
      if (value === null && naming.decoder.refusesNil) return;
      const places = keysToSend(route, type, naming);
      if (places.length === 0 && isBlank(assignment)) return;
      if (places.length === 0 && !naming.allowUnknownFields) throw unreachable(route, naming);
      checkReachable(route);
      const written = writeField(value, lastOf(route), naming);
      for (const keys of places.length > 0 ? places : [[lastOf(route).name]])
        putUnder(result, keys, written, made);
    });
  }
  return result;
}
