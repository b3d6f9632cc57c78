import { Buffer } from "node:buffer";
import { attempt, inputError } from "../base/error.ts";

// Text files as people save them. A shell on Windows writes what a command prints as UTF-16.

type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32";

function markedEncoding([a, b, c, d]: Uint8Array): Encoding | undefined {
  if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe)) return "utf-32";
  if (a === 0xff && b === 0xfe) return "utf-16le";
  return a === 0xfe && b === 0xff ? "utf-16be" : undefined;
}

/** Our text starts with ASCII, so a zero among its first two bytes gives UTF-16 away even with no mark. */
function likelyEncoding(start: Uint8Array): Encoding {
  const unmarked = start[0] === 0 ? "utf-16be" : "utf-8";
  return markedEncoding(start) ?? (start[1] === 0 ? "utf-16le" : unmarked);
}

function encodingOf(start: Uint8Array, source: string): Encoding {
  const encoding = likelyEncoding(start);
  if (encoding === "utf-32") throw inputError(`${source} is UTF-32`, "save it as UTF-8");
  return encoding;
}

function decode(bytes: Uint8Array, encoding: Encoding): string | undefined {
  return attempt(() => new TextDecoder(encoding as "utf-8", { fatal: true }).decode(bytes));
}

/** The text of a file that may just as well be binary; undefined if it is. */
export function textIfAny(bytes: Uint8Array): string | undefined {
  return decode(bytes, markedEncoding(bytes) ?? "utf-8");
}

/** The first bytes of a file as text, for telling what kind of file it is. It never fails. */
export function textOfHead(head: Uint8Array): string {
  const encoding = likelyEncoding(head);
  if (encoding !== "utf-32") return new TextDecoder(encoding as "utf-8").decode(head);
  // Its ASCII is enough to tell the kind, and reading the whole then names the encoding.
  return Buffer.from(head.filter((byte) => byte > 0 && byte < 0x80)).toString();
}

export function notText(place: string) {
  return inputError(
    `${place} is not UTF-8 or UTF-16 text`,
    "save it as UTF-8: a legacy code page cannot be told apart from another",
  );
}

/** A text file as people save them: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const encoding = encodingOf(bytes, source);
  const text = decode(bytes, encoding);
  if (text !== undefined) return text.replace(/\r\n?/g, "\n");
  const [readable] = new TextDecoder(encoding as "utf-8").decode(bytes).split("\ufffd");
  throw notText(`line ${readable.split("\n").length} of ${source}`);
}

/** A line that is not valid text comes as what can be read of it, so that it alone fails. */
export type Line = string | { garbled: string };

/** The lines of a text stream, in groups as they arrive. They end in LF, CRLF or CR. */
export async function* readLines(chunks: AsyncIterable<Uint8Array>, source: string): AsyncGenerator<Line[]> {
  let start: Buffer | undefined = Buffer.alloc(0);
  let utf16: TextDecoder | undefined;
  let partial = "";
  let afterReturn = false;
  // UTF-8 is split as Latin-1, so that each line can be checked alone. UTF-16 is decoded first.
  const finish = (line: string): Line => {
    if (utf16) return line.includes("\ufffd") ? { garbled: line } : line.replace(/^\ufeff/, "");
    if (!/[\x80-\xff]/.test(line)) return line;
    return decode(Buffer.from(line, "latin1"), "utf-8") ?? { garbled: line };
  };
  for await (let chunk of chunks) {
    if (start) {
      start = Buffer.concat([start, chunk]);
      if (start.length < 2) continue;
      const encoding = encodingOf(start, source);
      if (encoding !== "utf-8") utf16 = new TextDecoder(encoding as "utf-8");
      [chunk, start] = [start, undefined];
    }
    let text =
      utf16?.decode(chunk, { stream: true }) ??
      Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString("latin1");
    if (text === "") continue;
    if (afterReturn && text.startsWith("\n")) text = text.slice(1);
    afterReturn = text.endsWith("\r");
    const lines = text.split(/\r\n|\r|\n/);
    lines[0] = partial + lines[0];
    partial = lines.pop() as string;
    if (lines.length > 0) yield lines.map(finish);
  }
  partial += start?.toString("latin1") ?? utf16?.decode() ?? "";
  if (partial) yield [finish(partial)];
}
