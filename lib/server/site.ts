import type { CodecOptions, HttpStyle, Protocol } from "../protocol/protocol.ts";
import { formatDebugPage } from "../schema/listing/debug-page.ts";
import { formatHead, type HttpRequest, type HttpResponse } from "../transport/http-message.ts";
import type { Link } from "../transport/link.ts";
import { CallContext } from "./call-context.ts";
import { type Dispatcher, failureOf } from "./dispatcher.ts";
import type { ServeOptions } from "./options.ts";
import { OriginPolicy } from "./origins.ts";
import { infoOf } from "./registry.ts";
import type { Session } from "./session.ts";

const DEBUG_PAGE = "/debug/rpc";
const FOREIGN_ORIGIN = "403 this origin may not call the server; --origin (origins) allows one";

type Head = Omit<HttpRequest, "body">;

export function plainText(status: number, text: string): HttpResponse {
  return { status, headers: { "Content-Type": "text/plain; charset=utf-8" }, body: `${text}\n` };
}

function wayIn(http: HttpStyle | undefined): string {
  if (http?.connected) return http.postPath ? "CONNECT or POST" : "CONNECT";
  return http?.respond ? "POST" : "open a WebSocket";
}

/** What one listener answers over HTTP, whoever parses the requests. */
export class Site {
  readonly protocol: Protocol;
  readonly codecOptions: CodecOptions;
  /** Whether only this machine can reach the listener. Where that is not known, it is taken to be so. */
  isOnLoopback = () => true;
  readonly #origins: OriginPolicy;
  readonly #dispatcher: Dispatcher;
  readonly #options: ServeOptions;

  constructor(dispatcher: Dispatcher, protocol: Protocol, codecOptions: CodecOptions, options: ServeOptions) {
    this.#dispatcher = dispatcher;
    this.protocol = protocol;
    this.codecOptions = codecOptions;
    this.#options = options;
    this.#origins = new OriginPolicy(options.origins);
  }

  /** Whether `target` is where the protocol is served. */
  isEndpoint(target: string): boolean {
    return target.split("?")[0] === (this.#options.path ?? this.protocol.http?.path ?? "/");
  }

  isDebugPage({ method, path }: Head): boolean {
    return (
      method === "GET" && path.split("?")[0] === DEBUG_PAGE && this.#dispatcher.options.describe !== false
    );
  }

  /** Whether the request turns its connection into a stream of the protocol. */
  opensStream(head: Head): boolean {
    if (!this.isEndpoint(head.path) || !this.#origins.admits(head, this.isOnLoopback())) return false;
    if (head.method === "CONNECT") return this.protocol.http?.connected !== undefined;
    return /^websocket$/i.test(head.headers.get("upgrade") ?? "") && head.headers.has("sec-websocket-key");
  }

  /** Accepts a request that `opensStream`, and serves the protocol from there on. */
  async openStream(head: Head, link: Link, session: Session): Promise<void> {
    session.token = head.headers.get("authorization");
    const { http } = this.protocol;
    if (head.method === "CONNECT") {
      link.write(formatHead(`HTTP/1.0 200 ${http?.connected}`, {}));
      return session.serve(link, this.codecOptions);
    }
    const { acceptWebSocket } = await import("../transport/websocket.ts");
    const options = { maxMessageSize: this.codecOptions.maxMessageSize, text: http?.text === true };
    const key = head.headers.get("sec-websocket-key") as string;
    const subprotocols = head.headers.get("sec-websocket-protocol");
    session.serve(acceptWebSocket(link, key, options, subprotocols), this.codecOptions);
  }

  async respond(request: HttpRequest, session: Session): Promise<HttpResponse> {
    const origins = this.#origins;
    if (!origins.admits(request, this.isOnLoopback())) return plainText(403, FOREIGN_ORIGIN);
    const response = origins.answerPreflight(request) ?? (await this.#answer(request, session));
    const sharing = origins.sharingHeaders(request);
    return sharing ? { ...response, headers: { ...response.headers, ...sharing } } : response;
  }

  async #answer(request: HttpRequest, session: Session): Promise<HttpResponse> {
    session.token = request.headers.get("authorization");
    if (this.isDebugPage(request)) return this.#debugPage(session);
    if (request.method === "GET" && !this.#origins.admitsGet(request, this.isOnLoopback()))
      return plainText(403, FOREIGN_ORIGIN);
    const { http } = this.protocol;
    const isEndpoint = this.isEndpoint(request.path);
    const isPostPath = this.#options.path === undefined && request.path.split("?")[0] === http?.postPath;
    const mayAnswer = request.method !== "CONNECT" && (isEndpoint || isPostPath || http?.anyPath);
    const response = mayAnswer ? http?.respond?.(request, session, this.codecOptions) : undefined;
    if (response) return response;
    if (!isEndpoint) return plainText(404, "404 page not found");
    return plainText(405, `405 must ${wayIn(http)}`);
  }

  async #debugPage(session: Session): Promise<HttpResponse> {
    try {
      await this.#dispatcher.authenticate(new CallContext({ method: DEBUG_PAGE, args: undefined }, session));
    } catch (error) {
      return plainText(401, failureOf(error).message);
    }
    const body = formatDebugPage(this.#dispatcher.registry.list().map(infoOf));
    return { status: 200, headers: { "Content-Type": "text/html; charset=utf-8" }, body };
  }
}
