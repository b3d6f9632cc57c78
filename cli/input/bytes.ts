import { fromAnyBase64 } from "../../lib/value/data/bytes.ts";
import { usageError } from "../output/exit-code.ts";
import { quoteStart } from "./stray-words.ts";

/** The ways to state bytes, as in `Value:hex=00ff`. */
export type BytesForm = "text" | "hex" | "base64";

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex");
}

export function fromHexDigits(digits: string): Buffer | undefined {
  return digits.length % 2 === 0 && !/[^\da-f]/i.test(digits) ? Buffer.from(digits, "hex") : undefined;
}

/** The bytes that `text` states. Hex and base64 may be broken by white space, as tools print them. */
export function statedBytes(form: BytesForm, text: string, field: string): Uint8Array {
  if (form === "text") {
    if (!text.isWellFormed())
      throw usageError(`${field}:text has half of a surrogate pair, which UTF-8 cannot hold`);
    return new TextEncoder().encode(text);
  }
  const digits = text.replace(/\s/g, "");
  const bytes = form === "hex" ? fromHexDigits(digits.replace(/^0x/i, "")) : fromAnyBase64(digits);
  if (bytes) return new Uint8Array(bytes);
  throw usageError(
    `${field}:${form}: ${quoteStart(text)} is not ${form === "hex" ? "hex, with two digits a byte" : "base64"}`,
    `for the text itself, write ${field}:text=...`,
  );
}
