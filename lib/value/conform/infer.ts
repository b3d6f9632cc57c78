import { append } from "../../base/maps.ts";
import { describeValue } from "../data/describe-value.ts";
import { floatLosesValue } from "../data/numbers.ts";
import { located, Mismatch, under } from "../data/path.ts";
import { asEntries, asList, type Fields, isRecord, plainMeaning } from "../data/shapes.ts";
import { Time } from "../data/time.ts";
import { Complex, Decimal, Opaque, RawString, Tagged } from "../data/wrappers.ts";
import {
  ANY,
  BOOL,
  BYTES,
  COMPLEX,
  EMPTY_STRUCT,
  FLOAT,
  type GoType,
  INT,
  isExportedName,
  STRING,
  UINT,
} from "../type/types.ts";
import { STANDARD_TYPES } from "../well-known/table.ts";

/** A field that is only ever null or empty has no type to infer; left out, it is the zero value of any. */
const UNDECIDED: GoType = { kind: "unknown", name: "any" };
const TIME = STANDARD_TYPES.get("time.Time") as GoType;

/**
 * The Go type that a value most plainly is: whole numbers are `int`, objects with capitalised keys are
 * structs, other objects are maps. With `keepEmpty`, null and empty fields are sent too, as interfaces:
 * only a reader without a schema accepts that.
 */
export function inferType(value: unknown, keepEmpty = false): GoType {
  try {
    if (value === null || value === undefined) return keepEmpty ? ANY : EMPTY_STRUCT;
    return inferWithin(value, keepEmpty);
  } catch (error) {
    throw located(error);
  }
}

/** As `inferType`, for a caller that is gathering the path of a Mismatch. */
export function inferWithin(value: unknown, keepEmpty = false): GoType {
  return decided(unify([value], keepEmpty), value);
}

function decided(type: GoType, sample: unknown): GoType {
  if (type !== UNDECIDED) return type;
  return asList(sample) ? { kind: "slice", elem: ANY } : ANY;
}

function scalarType(value: unknown): GoType | undefined {
  if (typeof value === "number") return Number.isSafeInteger(value) && !Object.is(value, -0) ? INT : FLOAT;
  if (typeof value === "string" || value instanceof RawString) return STRING;
  if (typeof value === "boolean") return BOOL;
  if (typeof value === "bigint") {
    if (BigInt.asIntN(64, value) === value) return INT;
    return BigInt.asUintN(64, value) === value ? UINT : STANDARD_TYPES.get("big.Int");
  }
  if (value instanceof Decimal) return FLOAT;
  if (value instanceof Uint8Array) return BYTES;
  if (value instanceof Time || value instanceof Date) return TIME;
  if (value instanceof Complex) return COMPLEX;
  return value instanceof Tagged ? ANY : undefined;
}

/** One type for all the values that share a position. */
function unify(samples: unknown[], keepEmpty: boolean): GoType {
  const values = samples.map(plainMeaning).filter((value) => value !== null && value !== undefined);
  if (values.length === 0) return keepEmpty ? ANY : UNDECIDED;
  const first = scalarType(values[0]);
  if (first) return values.every((value) => scalarType(value) === first) ? first : unifyNumbers(values);
  if (values.every((value) => value instanceof Opaque)) {
    return { kind: "opaque", encoding: "gob", name: values[0].typeName || undefined };
  }
  if (values.every(asList)) {
    const items = values.flatMap((value) => asList(value));
    return items.length === 0 && !keepEmpty ? UNDECIDED : { kind: "slice", elem: element(items, keepEmpty) };
  }
  if (values.every((value) => isRecord(value) && Object.keys(value).every(isExportedName))) {
    // A reader without a schema would show the keys that an object lacks as zeros.
    if (!keepEmpty || haveSameKeys(values as Fields[])) return unifyStructs(values as Fields[], keepEmpty);
  }
  if (values.every((value) => isRecord(value) || value instanceof Map)) {
    const entries = values.flatMap((value) => asEntries(value) ?? []);
    const side = (index: 0 | 1) =>
      element(
        entries.map((entry) => entry[index]),
        keepEmpty,
      );
    return entries.length === 0 && !keepEmpty ? UNDECIDED : { kind: "map", key: side(0), elem: side(1) };
  }
  if (values.length === 1) throw new Mismatch(`${describeValue(values[0])} has no Go type`);
  return ANY;
}

function element(items: unknown[], keepEmpty: boolean): GoType {
  // Only an interface can be nil inside a slice or map.
  if (items.some((item) => item === null || item === undefined)) return ANY;
  return decided(unify(items, keepEmpty), items[0]);
}

function unifyNumbers(values: unknown[]): GoType {
  const types = new Set(values.map(scalarType));
  const only = (...allowed: GoType[]) => [...types].every((type) => allowed.includes(type as GoType));
  if (only(INT, UINT)) return values.every((value) => (value as number) >= 0) ? UINT : ANY;
  const exact = values.every((value) => typeof value !== "bigint" || !floatLosesValue(value, Number(value)));
  return only(INT, UINT, FLOAT) && exact ? FLOAT : ANY;
}

function haveSameKeys(records: Fields[]): boolean {
  const keysOf = (record: Fields) =>
    Object.keys(record)
      .filter((key) => record[key] !== undefined)
      .join();
  const first = keysOf(records[0]);
  return records.every((record) => keysOf(record) === first);
}

function unifyStructs(records: Fields[], keepEmpty: boolean): GoType {
  const columns = new Map<string, unknown[]>();
  for (const record of records) {
    for (const name of Object.keys(record)) {
      if (record[name] === undefined) continue;
      append(columns, name, record[name]);
    }
  }
  const fields = [...columns].map(([name, column]) => {
    try {
      // A reader without a schema would show a missing scalar or list as its zero, not as null.
      const nullable =
        keepEmpty && column.includes(null) && column.some((item) => item !== null && !isRecord(item));
      return { name, type: nullable ? ANY : unify(column, keepEmpty) };
    } catch (error) {
      throw under(error, name);
    }
  });
  return { kind: "struct", fields };
}
