import type { Headers, HttpResponse } from "../transport/http-message.ts";
import type { RequestHead } from "./http-response.ts";

const LOOPBACK = /^(localhost|(\[?::ffff:)?127(\.\d+){3}\]?|\[?::1\]?)(:\d+)?$/i;
const PREFLIGHT_LIFETIME_SECONDS = 600;

/** Whether a host, with or without a port, is this machine by its very spelling. */
export function isLoopback(host: string): boolean {
  return LOOPBACK.test(host);
}

/** As a browser spells it, if `text` is a web address. */
function asOrigin(text: string): string {
  return /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text).origin : text;
}

/** Which web pages may call a listener. Any page can make a browser send a request to a port on this machine. */
export class OriginPolicy {
  readonly #listed: Set<string>;

  constructor(origins: string[] = []) {
    this.#listed = new Set(origins.map(asOrigin));
  }

  admits({ headers }: RequestHead, onLoopback: boolean): boolean {
    const origin = headers.get("origin");
    if (origin === undefined || this.#listed.has(origin)) return true;
    if (!URL.canParse(origin)) return false;
    const { host, hostname } = new URL(origin);
    if (isLoopback(hostname)) return true;
    // Whoever owns a name can point it at 127.0.0.1, and then that page's origin is the server's own.
    return !onLoopback && host === headers.get("host")?.replace(/:(80|443)$/, "");
  }

  /** A browser sends no `Origin` with a GET to the page's own host, so there the host stands for it. */
  admitsGet({ headers }: RequestHead, onLoopback: boolean): boolean {
    const host = headers.get("host") ?? "";
    const isFromBrowser = headers.has("referer") || headers.get("user-agent")?.startsWith("Mozilla/");
    if (!onLoopback || !isFromBrowser || headers.has("origin") || isLoopback(host)) return true;
    return ["http", "https"].some((scheme) => this.#listed.has(asOrigin(`${scheme}://${host}`)));
  }

  /** What lets a listed origin's page read a response. */
  sharingHeaders({ headers }: RequestHead): Headers | undefined {
    const origin = headers.get("origin");
    if (origin === undefined || !this.#listed.has(origin)) return undefined;
    return { "Access-Control-Allow-Origin": origin, "Access-Control-Expose-Headers": "*", Vary: "Origin" };
  }

  /** The answer to a listed origin's CORS preflight, if the request is one. */
  answerPreflight(head: RequestHead): HttpResponse | undefined {
    const { method, headers } = head;
    const isPreflight = method === "OPTIONS" && headers.has("access-control-request-method");
    if (!isPreflight || !this.sharingHeaders(head)) return undefined;
    const asked = headers.get("access-control-request-headers")?.match(/[\w!#$%&'*+.^`|~-]+/g);
    return {
      status: 204,
      headers: {
        "Access-Control-Allow-Methods": "GET, POST, PUT",
        "Access-Control-Allow-Headers": asked?.join(", ") ?? "Content-Type",
        "Access-Control-Allow-Private-Network": "true",
        "Access-Control-Max-Age": `${PREFLIGHT_LIFETIME_SECONDS}`,
      },
    };
  }
}
