import type { Buffer } from "node:buffer";
import { RpcError } from "../base/error.ts";
import { type Address, formatAddress, placeOf, splitAddress, splitTarget } from "./address.ts";
import { detectHint, spell, withTls } from "./address-hints.ts";
import { maskSecrets, PROXY_CREDENTIALS_HINT } from "./credentials.ts";
import type { HttpHead } from "./http-message.ts";

const MAX_BODY_READ = 64 * 1024;
const MAX_BODY_SHOWN = 1000;
const MAX_REASON_SHOWN = 100;

/** The `cause` of a refusal. Its headers are private, so that logging the error shows no cookie or query. */
export class HttpAnswer {
  readonly status: number;
  readonly #head: HttpHead;

  constructor(head: HttpHead) {
    this.status = Number(head.line[1]);
    this.#head = head;
  }

  static headOf(cause: unknown): HttpHead | undefined {
    return cause instanceof HttpAnswer ? cause.#head : undefined;
  }
}

/** The response that an error from `refusal` is about. */
export function answerIn(error: unknown): HttpHead | undefined {
  return error instanceof RpcError ? HttpAnswer.headOf(error.cause) : undefined;
}

/** The address in a Location header, with the protocol of the request that got it. */
export function locationIn({ headers }: HttpHead, from: Address, path: string) {
  const location = headers.get("location");
  const origin = `http${from.tls ? "s" : ""}://${from.network === "tcp" ? placeOf(from) : "localhost"}`;
  if (location === undefined || !URL.canParse(location, origin)) return undefined;
  const url = new URL(location, origin + path + (from.query ?? ""));
  if (!/^(http|ws)s?:$/.test(url.protocol)) return undefined;
  // The two halves are read apart, since an @ in the path of a server's URL is no part of a password.
  const { tls, host, port, userinfo } = splitAddress(new URL("/", url).href);
  const { path: httpPath, query } = splitTarget(url.pathname + url.search);
  const isSameOrigin = url.origin.replace(/^ws/, "http") === new URL(origin).origin;
  const place = isSameOrigin
    ? from
    : { ...from, network: "tcp" as const, location: "", tls, host, port, userinfo };
  const address: Address = { ...place, httpPath, query };
  return { address, isSameOrigin };
}

/** What a body says, on one line. A page gives its words, and bytes that are not text give nothing. */
function excerptOf({ headers }: HttpHead, body: Buffer, address: Address): string {
  let text = maskSecrets(body.toString("utf8", 0, MAX_BODY_READ), address);
  if (text.includes("\0")) return "";
  if (/html/i.test(headers.get("content-type") ?? ""))
    text = text.slice(Math.max(0, text.search(/<body/i))).replace(/<[^<>]*>/g, " ");
  const line = text.replace(/\s+/g, " ").trim();
  return line.length > MAX_BODY_SHOWN ? `${line.slice(0, MAX_BODY_SHOWN).toWellFormed()}…` : line;
}

function hintFor(
  { line: [, status], headers }: HttpHead,
  text: string,
  address: Address,
): string | undefined {
  if (status === "401" || status === "403")
    return "pass credentials with -u NAME:PASSWORD or -H 'Authorization: ...'";
  if (status === "404") return "check the path: give it in the address or with --path";
  if (status === "407") return PROXY_CREDENTIALS_HINT;
  if (status === "400" && !address.tls && /HTTPS (server|port)/.test(text)) return `use ${withTls(address)}`;
  if (status === "400" && address.tls && /SSL certificate/.test(text))
    return "give a client certificate that it trusts with --cert and --key";
  const wantsWebSocket =
    headers.has("sec-websocket-version") || /websocket/i.test(headers.get("upgrade") ?? "");
  if (wantsWebSocket && address.http !== "ws") return `use ${spell({ ...address, http: "ws" })}`;
  if (status === "405") return `this path takes another kind of request; ${detectHint(address, "path")}`;
  return undefined;
}

/** An error for a response that is not the one wanted, to a request for `path`. */
export function refusal(stage: string, head: HttpHead, body: Buffer, address: Address, path = "/"): RpcError {
  const [, status, reason] = head.line;
  const answer = maskSecrets(`${status} ${reason}`, address).trim().slice(0, MAX_REASON_SHOWN);
  const text = excerptOf(head, body, address);
  const location = status.startsWith("3") ? locationIn(head, address, path)?.address : undefined;
  // Any other redirect may name the result of a call that has run, so it is not offered as an address to call.
  const hasMoved = location && status === "301";
  const where = location && !hasMoved ? ` (to ${formatAddress(location)})` : "";
  return new RpcError("connection", `${stage}: the server answered ${answer}${where}${text && `: ${text}`}`, {
    hint: hasMoved ? `it has moved; use ${spell(location)}` : hintFor(head, text, address),
    cause: new HttpAnswer(head),
  });
}
