import { asContent, type Content, fromLatin1, toLatin1, trimmed } from "./form.ts";

// Bytes with backslashes in front of the awkward ones, and text in quotes.

const C_ESCAPE = /\\(x[\da-fA-F]{2}|[0-3][0-7]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[\s\S]|$)/g;
const C_LETTERS = new Map(
  Object.entries({ a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" }),
);
const MYSQL_LETTERS = new Map(Object.entries({ 0: "\0", b: "\b", n: "\n", r: "\r", t: "\t", Z: "\x1a" }));
const LAST_CODE_POINT = 0x10ffff;

const asItself = (character: string) => (/^["'/\\]$/.test(character) ? character : undefined);

function readCEscape(code: string): string | undefined {
  if (code.length <= 1) return C_LETTERS.get(code) ?? asItself(code);
  if (/^\d/.test(code)) return String.fromCharCode(Number.parseInt(code, 8));
  const number = Number.parseInt(code.slice(1), 16);
  if (code[0] === "x") return String.fromCharCode(number);
  return number <= LAST_CODE_POINT ? toLatin1(Buffer.from(String.fromCodePoint(number))) : undefined;
}

/** Undefined if `read` does not know one of the escapes. */
export function unescapeBytes(text: string, pattern: RegExp, read: (code: string) => string | undefined) {
  // No escape is shorter than what it stands for. `replace` would keep an object for each.
  const bytes = Buffer.alloc(text.length);
  let [size, from] = [0, 0];
  for (const { 0: whole, 1: code, index } of text.matchAll(pattern)) {
    const meaning = read(code);
    if (meaning === undefined) return undefined;
    size += bytes.write(text.slice(from, index) + meaning, size, "latin1");
    from = index + whole.length;
  }
  return bytes.subarray(0, size + bytes.write(text.slice(from), size, "latin1"));
}

/** A string as redis-cli, Go's `%q`, JSON and Python write one. It may hold the bytes themselves, or another form. */
export function quotedString(bytes: Buffer): Content[] {
  const [, , inside] = /^b?(["'])(.*)\1$/s.exec(trimmed(toLatin1(bytes))) ?? [];
  if (inside === undefined) return [];
  // CSV and SQL put quotes round PostgreSQL's hex, whose backslash is no escape.
  const isHex = /^\\x[\da-f]{4}/i.test(inside) && !inside.includes("\\", 1);
  const inner = isHex ? fromLatin1(inside) : unescapeBytes(inside, C_ESCAPE, readCEscape);
  return asContent("a quoted string", inner);
}

/** One line that has escapes. Spaces at its ends are data. */
function escapedLine(bytes: Buffer): string | undefined {
  const line = toLatin1(bytes).replace(/\r?\n$/, "");
  return line.includes("\\") ? line : undefined;
}

/** As PostgreSQL's `escape` format, and any quoted string without its quotes. */
export function backslashEscapes(bytes: Buffer): Content[] {
  const line = escapedLine(bytes);
  return line ? asContent("backslash escapes", unescapeBytes(line, C_ESCAPE, readCEscape)) : [];
}

/** As `mysql --batch` prints a blob. A zero byte is `\0` whatever digits follow it. */
export function mysqlEscapes(bytes: Buffer): Content[] {
  const line = escapedLine(bytes);
  if (!line || line.includes("\n")) return [];
  const read = (code: string) => MYSQL_LETTERS.get(code) ?? asItself(code);
  return asContent("MySQL's escapes", unescapeBytes(line, /\\([\s\S]|$)/g, read));
}
