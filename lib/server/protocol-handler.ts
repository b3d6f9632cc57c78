import type { CodecOptions, HttpStyle, Protocol } from "../protocol/protocol.ts";
import { formatDebugPage } from "../schema/listing/debug-page.ts";
import { formatHead, type HttpRequest, type HttpResponse, listsItem } from "../transport/http-message.ts";
import type { Link } from "../transport/link.ts";
import { CallContext } from "./call-context.ts";
import { type Dispatcher, failureOf } from "./dispatcher.ts";
import { formatResponse, hangUp, plainText, type RequestHead } from "./http-response.ts";
import { infoOf } from "./method-table.ts";
import type { ServeOptions } from "./options.ts";
import { OriginPolicy } from "./origin-policy.ts";
import type { ServerSession } from "./session.ts";

const DEBUG_PAGE = "/debug/rpc";
const FOREIGN_ORIGIN = "403 this origin may not call the server; --origin (origins) allows one";
const WEBSOCKET_KEY = /^[A-Za-z\d+/]{22}==$/;

function wrongMethod(http: HttpStyle | undefined): HttpResponse {
  const methods = [http?.connected && "CONNECT", http?.respond && "POST"].filter(Boolean);
  const wayIn = methods.join(" or ") || "open a WebSocket";
  return plainText(405, `405 must ${wayIn}`, { Allow: methods.join(", ") || "GET" });
}

/** The answer to a WebSocket handshake that a server must not accept (RFC 6455, 4.2). */
function refuseHandshake({ headers }: RequestHead): HttpResponse | undefined {
  if (headers.get("sec-websocket-version") !== "13") {
    const wanted = { Upgrade: "websocket", "Sec-WebSocket-Version": "13" };
    return plainText(426, "426 the WebSocket version must be 13", wanted);
  }
  if (!listsItem(headers.get("connection"), "upgrade"))
    return plainText(400, "400 a WebSocket needs Connection: Upgrade");
  if (!WEBSOCKET_KEY.test(headers.get("sec-websocket-key") ?? ""))
    return plainText(400, "400 Sec-WebSocket-Key must be 16 bytes in base64");
  return undefined;
}

/** Serves one protocol on one listener. It holds the codec's settings, and answers HTTP requests. */
export class ProtocolHandler {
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

  isDebugPage({ method, path }: RequestHead): boolean {
    const isRead = method === "GET" || method === "HEAD";
    return isRead && path.split("?")[0] === DEBUG_PAGE && this.#dispatcher.options.describe !== false;
  }

  /** Whether the request asks to turn its connection into a stream of the protocol. */
  opensStream(head: RequestHead): boolean {
    if (!this.isEndpoint(head.path) || !this.#origins.admits(head, this.isOnLoopback())) return false;
    if (head.method === "CONNECT") return this.protocol.http?.connected !== undefined;
    return head.method === "GET" && listsItem(head.headers.get("upgrade"), "websocket");
  }

  /** Answers a request that `opensStream`, and unless it is malformed serves the protocol from there on. */
  async openStream(head: RequestHead, link: Link, session: ServerSession): Promise<void> {
    session.token = head.headers.get("authorization");
    const { http } = this.protocol;
    if (head.method === "CONNECT") {
      link.write(formatHead(`HTTP/1.0 200 ${http?.connected}`, {}));
      return session.serve(link, this.codecOptions);
    }
    const refusal = refuseHandshake(head);
    if (refusal) {
      link.write(formatResponse(refusal, false));
      return hangUp(link);
    }
    const { acceptWebSocket } = await import("../transport/websocket.ts");
    const options = { maxMessageSize: this.codecOptions.maxMessageSize, text: http?.text === true };
    const key = head.headers.get("sec-websocket-key") as string;
    const subprotocols = head.headers.get("sec-websocket-protocol");
    session.serve(acceptWebSocket(link, key, options, subprotocols), this.codecOptions);
  }

  async respond(request: HttpRequest, session: ServerSession): Promise<HttpResponse> {
    const origins = this.#origins;
    if (!origins.admits(request, this.isOnLoopback())) return plainText(403, FOREIGN_ORIGIN);
    const response = origins.answerPreflight(request) ?? (await this.#answer(request, session));
    // HTTP demands a challenge with every 401.
    const challenge = response.status === 401 && { "WWW-Authenticate": "Bearer" };
    const headers = { ...response.headers, ...challenge, ...origins.sharingHeaders(request) };
    return { ...response, headers };
  }

  async #answer(request: HttpRequest, session: ServerSession): Promise<HttpResponse> {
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
    return wrongMethod(http);
  }

  async #debugPage(session: ServerSession): Promise<HttpResponse> {
    try {
      await this.#dispatcher.authenticate(new CallContext({ method: DEBUG_PAGE, args: undefined }, session));
    } catch (error) {
      return plainText(401, failureOf(error).message);
    }
    const body = formatDebugPage(this.#dispatcher.methods.list().map(infoOf));
    return { status: 200, headers: { "Content-Type": "text/html; charset=utf-8" }, body };
  }
}
