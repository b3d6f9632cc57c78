import { Buffer } from "node:buffer";
import { asBuffer } from "../data/bytes.ts";
import { isRecord, plainMeaning } from "../data/shapes.ts";
import { BIG_INT } from "./big-numbers.ts";
import { type Format, textOf } from "./format.ts";

const EXPONENT_SIZE = 4;
/** Past this a number is shown with an exponent rather than with its zeros. */
const MAX_PLACES = 100;

/** The digits after the point are all kept, since `2.50` and `2.5` are different bytes. */
function readDecimal(bytes: Uint8Array): string | undefined {
  if (bytes.length < EXPONENT_SIZE) return undefined;
  const exponent = asBuffer(bytes).readInt32BE(0);
  const coefficient = BIG_INT.bytes.read(bytes.subarray(EXPONENT_SIZE)) as bigint | undefined;
  if (coefficient === undefined) return undefined;
  if (exponent === 0) return `${coefficient}`;
  if (exponent > 0 || exponent < -MAX_PLACES) return `${coefficient}e${exponent}`;
  const digits = `${coefficient}`.replace("-", "").padStart(1 - exponent, "0");
  return `${coefficient < 0n ? "-" : ""}${digits.slice(0, exponent)}.${digits.slice(exponent)}`;
}

function writeDecimal(value: unknown): Uint8Array | undefined {
  const match = /^(?:\+|(-))?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,9}))?$/i.exec(textOf(value) ?? "");
  if (!match) return undefined;
  const [, sign = "", whole, fraction = "", exponent = "0"] = match;
  const head = Buffer.alloc(EXPONENT_SIZE);
  head.writeInt32BE(Number(exponent) - fraction.length);
  return Buffer.concat([head, BIG_INT.bytes.write(sign + whole + fraction) as Uint8Array]);
}

export const DECIMAL: Format = {
  expects: 'a decimal number such as "19.99"',
  zero: "0",
  zeroNeedsDeclaration: true,
  bytes: {
    read: readDecimal,
    write: writeDecimal,
    // A decimal that was never set has no coefficient at all.
    normalise: (bytes) => (bytes.length === EXPONENT_SIZE ? Uint8Array.of(...bytes, 2) : bytes),
  },
};

export const NULL_DECIMAL: Format = {
  expects: 'a decimal number such as "19.99", or null',
  expand(value) {
    const text = textOf(value);
    if (text === undefined) return value;
    return text === "" ? {} : { Decimal: text, Valid: true };
  },
  text: {
    write(value) {
      if (isRecord(value) && value.Valid === false) return "";
      const isValid = isRecord(value) && plainMeaning(value.Valid) === true;
      const text = textOf(isValid ? value.Decimal : value);
      return text === "" || writeDecimal(text) ? text : undefined;
    },
  },
};
