import { Buffer } from "node:buffer";
import type { Server as HttpServer, IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { RAISE_MESSAGE_SIZE } from "../base/limits.ts";
import { type HttpResponse, requestOf } from "../transport/http-message.ts";
import type { Link } from "../transport/link.ts";
import { loopbackPair } from "../transport/loopback.ts";
import { StreamLink } from "../transport/stream-link.ts";
import { plainText, type RequestHead } from "./http-response.ts";
import type { ProtocolHandler } from "./protocol-handler.ts";
import type { ServerSession } from "./session.ts";

const TOO_LARGE = `413 the body is over the limit; on the server, ${RAISE_MESSAGE_SIZE}`;

/** Serves a connection once the server's plugins have accepted it. */
export type Serve = (session: ServerSession) => Promise<void>;
type Admit = (link: Link, serve: Serve) => Promise<void>;

function headOf({ method = "", url = "", headers }: IncomingMessage): RequestHead {
  const byName = new Map(Object.entries(headers).map(([name, value]) => [name, String(value)]));
  return requestOf(method, url, byName);
}

async function readBody(request: IncomingMessage, maxSize: number): Promise<Buffer | undefined> {
  if (Number(request.headers["content-length"]) > maxSize) return undefined;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > maxSize) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Takes the RPC requests from a `node:http` server, and leaves it the rest. Returns a function that unmounts. */
export function mountOn(http: HttpServer, handler: ProtocolHandler, admit: Admit): () => void {
  const taken = new WeakSet<Duplex>();
  const takeOver = (socket: Duplex, unread: Uint8Array, head: RequestHead) => {
    const link = new StreamLink(socket);
    taken.add(socket);
    link.detach(unread);
    void admit(link, (session) => handler.openStream(head, link, session));
    return true;
  };

  const onStream = (request: IncomingMessage, socket: Duplex, unread: Buffer) =>
    handler.opensStream(headOf(request)) && takeOver(socket, unread, headOf(request));

  const onRequest = (request: IncomingMessage, response: ServerResponse) => {
    const head = headOf(request);
    if (!handler.isEndpoint(head.path) && !handler.isDebugPage(head)) return false;
    const send = ({ status, headers, body }: HttpResponse) =>
      new Promise<void>((resolve) => response.on("close", resolve).writeHead(status, headers).end(body));
    // The socket stays the HTTP server's, so each request counts as a connection of its own.
    const [link, other] = loopbackPair();
    link.peerAddress = `${request.socket.remoteAddress}:${request.socket.remotePort}`;
    other.listen({ data() {}, close() {} });
    response.on("close", () => link.destroy());
    void link.closed().then(() => response.writableEnded || response.destroy());
    const answer = async (session: ServerSession) => {
      const body = await readBody(request, handler.codecOptions.maxMessageSize);
      await send(body ? await handler.respond({ ...head, body }, session) : plainText(413, TOO_LARGE));
    };
    void admit(link, (session) => session.hold(answer(session)));
    return true;
  };

  // Go's client ends its CONNECT lines with a bare LF, which a strict HTTP parser reports as an error.
  const onClientError = ({ rawPacket }: { rawPacket?: Buffer }, socket: Duplex) => {
    if (taken.has(socket)) return true;
    const [request, path] = /^CONNECT (\S+) HTTP\/1\.0\n\n/.exec(rawPacket?.toString("latin1") ?? "") ?? [];
    const head = { method: "CONNECT", path: path ?? "", headers: new Map<string, string>() };
    if (!request || !handler.opensStream(head)) return false;
    for (const event of ["data", "end", "timeout"]) socket.removeAllListeners(event);
    return takeOver(socket, (rawPacket as Buffer).subarray(request.length), head);
  };

  const handlers = new Map<string, (...args: never[]) => boolean>(
    Object.entries({ connect: onStream, upgrade: onStream, request: onRequest, clientError: onClientError }),
  );
  const emit = http.emit;
  let mounted = true;
  // Listeners cannot keep an event from each other, so the events are taken before any listener sees them.
  http.emit = function (this: HttpServer, event: string, ...args: unknown[]) {
    const handler = mounted ? handlers.get(event) : undefined;
    return handler?.(...(args as never[])) || Reflect.apply(emit, this, [event, ...args]);
  } as HttpServer["emit"];
  // The HTTP server raises these two only if somebody listens.
  const refuse = (event: string) => (_: unknown, socket: Duplex) => {
    if (http.listenerCount(event) === 1)
      socket.on("error", () => {}).end("HTTP/1.1 404 Not Found\r\nConnection: close\r\n\r\n");
  };
  const listeners = ["connect", "upgrade"].map((event) => [event, refuse(event)] as const);
  for (const [event, listener] of listeners) http.on(event, listener);
  return () => {
    mounted = false;
    for (const [event, listener] of listeners) http.off(event, listener);
  };
}
