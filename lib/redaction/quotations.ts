// The ways in which a Go program may write a value into the text of an error.
import { asBuffer, fromBase64 } from "../value/data/bytes.ts";
import { Time } from "../value/data/time.ts";
import { Decimal, Opaque, RawString } from "../value/data/wrappers.ts";

const GO_ESCAPES: Record<string, string> = {
  "\x07": "\\a",
  "\b": "\\b",
  "\f": "\\f",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\v": "\\v",
  '"': '\\"',
  "\\": "\\\\",
};
const ESCAPED_BY_GO = /["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;
const ESCAPED_BY_GO_IN_ASCII = /["\\]|[^ -~]/gu;
const HTML_ESCAPES: Record<string, string> = {
  "<": "&lt;",
  ">": "&gt;",
  "&": "&amp;",
  "'": "&#39;",
  '"': "&#34;",
};
/** In bytes that are read as Latin-1: what has the shape of one UTF-8 character, or else one byte. */
const CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\s\S]/g;

function hexOf(char: string, digits: number): string {
  return (char.codePointAt(0) as number).toString(16).padStart(digits, "0");
}

function goEscape(char: string): string {
  if (char in GO_ESCAPES) return GO_ESCAPES[char];
  if (char < "\x80") return `\\x${hexOf(char, 2)}`;
  return char.length === 1 ? `\\u${hexOf(char, 4)}` : `\\U${hexOf(char, 8)}`;
}

const goQuoted = (text: string) => text.replace(ESCAPED_BY_GO, goEscape);

/** Go takes bytes one character at a time, and each byte that starts none alone. */
function byCharacter(
  bytes: Buffer,
  valid: (char: string) => string,
  invalid: (byte: string) => string,
): string {
  return bytes.toString("latin1").replace(CHARACTER, (run) => {
    const char = run < "\x80" ? run : Buffer.from(run, "latin1").toString();
    return char.includes("\ufffd") && run !== "\xef\xbf\xbd" ? [...run].map(invalid).join("") : valid(char);
  });
}

/** As it is, by `%q` and `%+q`, in JSON, in JSON that is quoted again, in a URL and in HTML. */
function* quotationsOfText(text: string): Generator<string> {
  yield text;
  if (/^\w*$/.test(text)) return;
  yield goQuoted(text);
  yield text.replace(ESCAPED_BY_GO_IN_ASCII, goEscape);
  const json = JSON.stringify(text).slice(1, -1);
  const goJson = json.replace(/[<>&\u2028\u2029]/g, (char) => `\\u${hexOf(char, 4)}`);
  yield* [json, goJson, goQuoted(json), goQuoted(goJson)];
  const inUrl = encodeURIComponent(text.toWellFormed());
  yield inUrl;
  yield inUrl.replace(/[!'()*]/g, (char) => `%${hexOf(char, 2).toUpperCase()}`).replaceAll("%20", "+");
  yield text.replace(/[<>&'"]/g, (char) => HTML_ESCAPES[char]);
}

/** By `%x`, `%X`, `% x`, `%v`, `%#v` and `%q`, and in base64. */
function* quotationsOfBytes(bytes: Buffer): Generator<string> {
  const hex = bytes.toString("hex");
  yield* [hex, hex.toUpperCase(), hex.replace(/..(?=.)/g, "$& ")];
  yield bytes.join(" ");
  yield Array.from(bytes, (byte) => `0x${byte.toString(16)}`).join(", ");
  // Inside a longer value, the bytes may start at any of the three places in a base64 group.
  for (const start of [0, 1, 2]) yield* [bytes.toString("base64", start), bytes.toString("base64url", start)];
  const text = bytes.toString();
  yield* quotationsOfText(text);
  if (!text.includes("\ufffd")) return;
  yield byCharacter(bytes, goQuoted, (byte) => `\\x${hexOf(byte, 2)}`);
  yield byCharacter(bytes, String, () => "\ufffd");
}

/** A number that JSON has put in an `any` is a float, whatever it was. */
function* quotationsOfNumber(number: number | bigint | Decimal): Generator<string> {
  const float = Number(number);
  yield String(number).replace(/\.0$/, "");
  if (Math.abs(float) < 1000 && Number.isInteger(float)) return;
  yield float.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
  yield float.toFixed(6);
  if (typeof number === "bigint" || Number.isSafeInteger(number)) yield number.toString(16);
}

/** `%v` writes a time with a space in it, and a date may stand alone. */
function quotationsOfTime(time: Time): string[] {
  const text = String(time);
  const [date, clock] = text.replace(/(Z|[+-][\d:]+)$/, "").split("T");
  return [text, `${date} ${clock}`, date];
}

export function isNumber(value: unknown): value is number | bigint | Decimal {
  return typeof value === "number" || typeof value === "bigint" || value instanceof Decimal;
}

/** The quotations of one plain value, or of a list of numbers. Other containers have none. */
export function* quotationsOf(value: unknown): Generator<string> {
  if (isNumber(value)) yield* quotationsOfNumber(value);
  else if (value instanceof Time) yield* quotationsOfTime(value);
  else if (value instanceof Uint8Array) yield* quotationsOfBytes(asBuffer(value));
  else if (value instanceof RawString || value instanceof Opaque) yield* quotationsOf(value.bytes);
  else if (typeof value === "string" && value.length > 1) {
    yield* quotationsOfBytes(Buffer.from(value));
    // With no types, JSON's text may stand for a time or for bytes.
    yield* quotationsOf(Time.parse(value) ?? fromBase64(value));
  } else if (Array.isArray(value) && value.length > 1 && value.every(isNumber)) {
    yield* [value.join(" "), value.join(",")];
    if (value.every((item) => item === ((item as number) & 0xff)))
      yield* quotationsOf(Buffer.from(value as number[]));
  }
}
