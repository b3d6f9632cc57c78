import type { Dialect } from "../../dialect/dialect.ts";
import { wrongKind } from "../../value/conform/conform-scalar.ts";
import { bytesIn } from "../../value/conform/wire-forms.ts";
import { decodeString } from "../../value/data/bytes.ts";
import { Mismatch } from "../../value/data/path.ts";
import { isRecord, revive } from "../../value/data/shapes.ts";
import { toTime } from "../../value/data/time.ts";
import { Opaque } from "../../value/data/wrappers.ts";
import type { GoType } from "../../value/type/types.ts";
import { BIG_INT } from "../../value/well-known/big-numbers.ts";
import { textOf, type WellKnown } from "../../value/well-known/format.ts";
import { readExactly } from "../../value/well-known/opaque.ts";
import { bareName } from "../../value/well-known/table.ts";
import { type Form, readableAs } from "./forms.ts";

// The values of types that are not read by their structure. Each reader gives undefined for what does not fit.

const CBOR_BIGNUM = { positive: 2, negative: 3 };

function readBigint(value: unknown): bigint | undefined {
  const tag = isRecord(value) ? value.$tag : undefined;
  if (tag === CBOR_BIGNUM.positive || tag === CBOR_BIGNUM.negative) {
    const bytes = bytesIn((value as { $value: unknown }).$value) ?? [];
    const magnitude = BigInt(`0x0${[...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("")}`);
    return tag === CBOR_BIGNUM.positive ? magnitude : ~magnitude;
  }
  const digits = BIG_INT.text.write(value);
  return digits === undefined ? undefined : BigInt(digits);
}

function readText(value: unknown, row: WellKnown): unknown {
  const text = textOf(value);
  if (text !== undefined) return text;
  // On JSON a URL comes as its fields, even where the schema lacks them.
  const bytes = isRecord(value) ? row.bytes?.write(value) : bytesIn(value);
  if (!bytes) return undefined;
  return bytes.length === 0 ? "" : (row.abbreviate?.(bytes) ?? readExactly(row.bytes, bytes));
}

function readOwnText(value: unknown): string | undefined {
  const text = value instanceof Uint8Array ? decodeString(value) : value;
  return typeof text === "string" ? text : undefined;
}

function readOwnBytes(value: unknown, type: GoType): Opaque | undefined {
  if (value instanceof Opaque) return value;
  const bytes = bytesIn(value);
  return bytes && new Opaque(bareName(type.name ?? ""), bytes);
}

function readWellKnown(value: unknown, form: Form, row: WellKnown): unknown {
  if (value === null) return row.zero ?? "";
  if (form === "time") return toTime(value);
  if (form === "bigint") return readBigint(value);
  // A float that was rounded holds more than its digits.
  return form === "bigFloat" && value instanceof Opaque ? value : readText(value, row);
}

function readOwn(value: unknown, form: Form, type: GoType): unknown {
  if (value === null) return null;
  return form === "ownText" ? readOwnText(value) : readOwnBytes(value, type);
}

/** Throws a `Mismatch` for a value that does not have the form. */
export function readLeaf(given: unknown, type: GoType, form: Form, decoder: Dialect | undefined): unknown {
  if (form === "unknown") return given;
  const value = revive(given);
  const row = readableAs(type, decoder);
  const result = row ? readWellKnown(value, form, row) : readOwn(value, form, type);
  if (result !== undefined) return result;
  const isEmpty = isRecord(value) && Object.keys(value).length === 0;
  throw decoder && isEmpty
    ? new Mismatch(`came empty, since the sender's codec cannot carry a ${type.name}`)
    : wrongKind(value, type);
}
