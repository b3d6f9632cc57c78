import { isStrictJson } from "../../../input/files.ts";
import { usageError } from "../../../output/exit-code.ts";
import { type Content, nonBlankLines, quoted, toLatin1, trimmed } from "./form.ts";

/** Inside a cookie's base64: the time, the value in base64 again, and a MAC of at least 16 raw bytes. */
const SIGNED = /^\d{9,12}\|([\w-]+={0,2})\|[\s\S]{16,64}$/;

function whyNotGob(value: Buffer): Error {
  const text = value.toString();
  if (isStrictJson(text)) return usageError(`the cookie holds JSON rather than gob: ${text.trim()}`);
  return usageError(
    "the cookie's value is encrypted, or else is not gob",
    "a cookie that was made with a block key can be read only with that key, by securecookie's Decode",
  );
}

/** What gorilla/securecookie makes, and so gorilla/sessions. */
export function secureCookie(bytes: Buffer): Content[] {
  const [, encoded] = SIGNED.exec(toLatin1(bytes)) ?? [];
  if (!encoded) return [];
  const value = Buffer.from(encoded, "base64url");
  const caveat = "the cookie's signature was not checked, so anyone could have made these values";
  return [{ name: "a gorilla/securecookie cookie", pieces: [value], caveat, whyNotGob: whyNotGob(value) }];
}

/** `curl -v` puts an arrow before each header. */
const HEADER = /^(?:[<>] )?(set-)?cookie: *(.*)$/i;
const PAIR = /^([\w!#$%&'*+.^`|~-]+) *= *([^=].*)$/;
const ATTRIBUTE = /^(path|domain|expires|max-age|samesite|priority)$/i;
/** A cookie jar has the domain, path and so on, then the name and the value. */
const JAR_COLUMNS = 7;

/** The `name=value` texts of one line. Of a block of headers, only those that carry cookies count. */
function pairsIn(line: string, hasHeaders: boolean): string[] {
  const [, isSet, cookies] = HEADER.exec(line) ?? [];
  if (hasHeaders) return cookies?.split(";", isSet ? 1 : undefined) ?? [];
  const columns = line.split("\t");
  const isJarLine = columns.length === JAR_COLUMNS && /^(TRUE|FALSE)$/.test(columns[1]);
  return isJarLine ? [columns.slice(-2).join("=")] : line.split(";");
}

/** `name=value`, a `Cookie` or `Set-Cookie` header, or curl's cookie jar. */
export function* namedCookies(bytes: Buffer): Iterable<Content> {
  const lines = nonBlankLines(toLatin1(bytes)).map(trimmed);
  const hasHeaders = lines.some((line) => HEADER.test(line));
  for (const line of lines) {
    for (const pair of pairsIn(line, hasHeaders)) {
      const [, name, value] = PAIR.exec(trimmed(pair)) ?? [];
      if (name && !ATTRIBUTE.test(name)) yield { name: `the value of ${quoted(name)}`, pieces: [value] };
    }
  }
}
