import { Buffer } from "node:buffer";
import type { Address } from "./address.ts";

export const PROXY_CREDENTIALS_HINT =
  "give the proxy's credentials in its address, as USER:PASSWORD@HOST:PORT";
/** A shorter value is more likely an ordinary word of the text than a secret. */
const SHORTEST_SECRET = 4;

/** Bytes rather than text, since an escape need not be UTF-8. A stray percent sign stands for itself. */
export function percentDecode(text: string): Buffer {
  const bytes = Buffer.from(text).toString("latin1");
  const decoded = bytes.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(decoded, "latin1");
}

/** The header value for `user:password`, or for a user alone. */
export function basicAuthorization(credentials: Buffer): string {
  const pair = credentials.includes(":") ? credentials : Buffer.concat([credentials, Buffer.from(":")]);
  return `Basic ${pair.toString("base64")}`;
}

/** A server's text, which may quote the request, without the secrets of its address. */
export function maskSecrets(text: string, { query = "", userinfo = "" }: Address): string {
  const values = query.split(/[?&]/).map((pair) => pair.slice(pair.indexOf("=") + 1));
  const password = userinfo.slice(userinfo.indexOf(":") + 1);
  const spellings = [...values, password].flatMap((secret) => [secret, percentDecode(secret).toString()]);
  let masked = text;
  for (const secret of [query, percentDecode(userinfo).toString("base64"), ...spellings]) {
    if (secret.length >= SHORTEST_SECRET) masked = masked.replaceAll(secret, "***");
  }
  return masked;
}
