import { createHash } from "node:crypto";
import { inputError } from "../base/error.ts";
import { Encoded } from "../codec/encoded.ts";
import type { SeenValue } from "../protocol/watching.ts";
import type { BinaryFormat } from "../value/conform/wire-forms.ts";
import { bytesEqual, fromBase64, toBase64 } from "../value/data/bytes.ts";
import { parseJson } from "../value/json/parse-json.ts";
import { stringifyJson } from "../value/json/stringify-json.ts";

/** The bytes of a payload whose JSON would be encoded otherwise, as when a float has 32 bits. */
export interface ExactBytes {
  format: BinaryFormat;
  base64: string;
  /** A digest of the JSON that they stand for. Once that is edited, they no longer count. */
  of: string;
}

function digestOf(printed: unknown): string {
  return createHash("sha256").update(stringifyJson(printed)).digest("hex").slice(0, 12);
}

/** Undefined if the payload's JSON alone gives its bytes back. */
export function exactBytesOf({ value, source }: SeenValue): ExactBytes | undefined {
  if (!source || value === undefined) return undefined;
  const printed = parseJson(stringifyJson(value), { exactNumbers: true });
  if (bytesEqual(source.encode(printed), source.bytes)) return undefined;
  return { format: source.format, base64: toBase64(source.bytes), of: digestOf(printed) };
}

/** The payload to send in place of `printed`, if there is one that still stands for it. */
export function encodedFrom(exact: ExactBytes | undefined, printed: unknown): Encoded | undefined {
  if (!exact || exact.of !== digestOf(printed)) return undefined;
  const bytes = fromBase64(String(exact.base64));
  if (!bytes) throw inputError("the bytes of a payload are not base64");
  return new Encoded(exact.format, bytes, printed);
}
