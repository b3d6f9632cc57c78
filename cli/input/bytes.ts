import { usageError } from "../exit-code.ts";

/** The ways to state bytes, as in `Value:hex=00ff`. */
export type BytesForm = "text" | "hex" | "base64";

/** Takes both alphabets, with or without padding. Undefined for anything else: Buffer would skip what it dislikes. */
export function fromBase64(text: string): Uint8Array | undefined {
  const bytes = Buffer.from(text, "base64");
  const padded = bytes.toString("base64");
  const standard = text.replaceAll("-", "+").replaceAll("_", "/");
  return standard === padded || standard === padded.replaceAll("=", "") ? new Uint8Array(bytes) : undefined;
}

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex");
}

export function fromHexDigits(digits: string): Buffer | undefined {
  return digits.length % 2 === 0 && !/[^\da-f]/i.test(digits) ? Buffer.from(digits, "hex") : undefined;
}

function fromHex(text: string): Uint8Array | undefined {
  const bytes = fromHexDigits(text.replace(/^0x/i, ""));
  return bytes && new Uint8Array(bytes);
}

/** The bytes that `text` states. Hex and base64 may be broken by white space, as tools print them. */
export function statedBytes(form: BytesForm, text: string, field: string): Uint8Array {
  if (form === "text") {
    if (!text.isWellFormed())
      throw usageError(`${field}:text has half of a surrogate pair, which UTF-8 cannot hold`);
    return new TextEncoder().encode(text);
  }
  const bytes = (form === "hex" ? fromHex : fromBase64)(text.replace(/\s/g, ""));
  if (bytes) return bytes;
  const shown = JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
  throw usageError(
    `${field}:${form}: ${shown} is not ${form === "hex" ? "hex, with two digits a byte" : "base64"}`,
    `for the text itself, write ${field}:text=...`,
  );
}
