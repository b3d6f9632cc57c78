import { attempt } from "../../../../lib/base/error.ts";
import { decodeText } from "../../../../lib/codec/text.ts";
import { fromAnyBase64 } from "../../../../lib/value/data/bytes.ts";
import { fromHexDigits } from "../../../input/bytes.ts";
import { unescapeBytes } from "./escapes.ts";
import { asContent, type Content, nonBlankLines, toLatin1, trimmed } from "./form.ts";

// Bytes spelt as text. Buffer skips what it cannot read, so each spelling is checked before it is converted.

/** Whether this starts as a file that Windows tools write: UTF-16, or UTF-8 with a byte-order mark. */
export function looksLikeUnicodeFile(bytes: Buffer): boolean {
  return /^(\xff\xfe|\xfe\xff|\xef\xbb\xbf|[\t-~]\0[\t-~]\0|\0[\t-~]\0[\t-~])/.test(
    bytes.toString("latin1", 0, 4),
  );
}

export function unicodeFile(bytes: Buffer): Content[] {
  if (!looksLikeUnicodeFile(bytes)) return [];
  const name = bytes[0] === 0xef ? "text with a byte-order mark" : "UTF-16 text";
  return attempt(() => asContent(name, Buffer.from(decodeText(bytes, name)))) ?? [];
}

/** Text that was copied from a page may hold no-break and zero-width spaces, and a DOS file ends in Ctrl-Z. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: Ctrl-Z is meant
const SPACE = /[ \t\r\n]+|\xc2\xa0|\xe2\x80\x8b|\x1a$/g;

/** In the standard or the URL alphabet, padded or not, on one line or wrapped. */
export function base64(bytes: Buffer): Content[] {
  return asContent("base64", fromAnyBase64(toLatin1(bytes).replace(SPACE, ""), { mayBeCut: true }));
}

/** Bare, or as PostgreSQL (`\x1f`), MySQL (`0x1F`) and SQLite (`X'1F'`) write it. Pairs may stand apart. */
export function hex(bytes: Buffer): Content[] {
  const text = toLatin1(bytes).replace(SPACE, "");
  const digits =
    /^x'/i.test(text) && text.endsWith("'") ? text.slice(2, -1) : text.replace(/^(\\{1,2}|0)x/i, "");
  return asContent("hex", fromHexDigits(/^..[:-]/.test(digits) ? digits.replace(/[:-]/g, "") : digits));
}

/** An offset, the bytes, and perhaps the bytes again as text, two spaces further on. */
const DUMP_LINE = /^([\da-f]{7,8})(?::| |$) ?((?:[\da-f]{2} {0,2}){0,32}?)(?: *\|.*\| *)?$/i;
const XXD_LINE = /^([\da-f]{8}):((?: (?:[\da-f]{2})+)+)(?: {2}.*)?$/i;

/** As `xxd`, `hexdump -Cv` and Go's `hex.Dump` write it. The offsets show that no line is missing. */
export function hexDump(bytes: Buffer): Content[] {
  if (!/^0{7,8}[: ]/.test(bytes.toString("latin1", 0, 9))) return [];
  let digits = "";
  for (const line of nonBlankLines(toLatin1(bytes))) {
    const [, offset, pairs] = XXD_LINE.exec(line) ?? DUMP_LINE.exec(line) ?? [];
    if (Number.parseInt(offset, 16) * 2 !== digits.length) return [];
    digits += pairs.replaceAll(" ", "");
  }
  return asContent("a hex dump", fromHexDigits(digits));
}

/** As Go prints a `[]byte`: `[31 255]` or `[]byte{0x1f, 0xff}`. */
export function byteList(bytes: Buffer): Content[] {
  const [, list] = /^(?:\[\](?:byte|uint8)\{|\[)([^\]}]*)[\]}]$/.exec(trimmed(toLatin1(bytes))) ?? [];
  const numbers = list?.match(/[^\s,]+/g) ?? [];
  const isByte = (text: string) => /^(0x[\da-f]{1,2}|\d{1,3})$/i.test(text) && Number(text) < 256;
  return numbers.every(isByte) ? asContent("a list of bytes", Buffer.from(numbers.map(Number))) : [];
}

export function percentEncoded(bytes: Buffer): Content[] {
  const text = trimmed(toLatin1(bytes));
  if (!text.includes("%") || /%(?![\da-f]{2})|[^!-~]/i.test(text)) return [];
  const read = (digits: string) => String.fromCharCode(Number.parseInt(digits, 16));
  return asContent("percent-encoding", unescapeBytes(text, /%(..)/g, read));
}
