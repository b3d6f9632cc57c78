import { messageOf, protocolError } from "../base/error.ts";
import { refusalText } from "../base/limits.ts";
import {
  EndOfStream,
  formatHead,
  HttpReader,
  keepsAlive,
  listsItem,
  requestOf,
} from "../transport/http-message.ts";
import type { Link } from "../transport/link.ts";
import { formatResponse, hangUp, plainText } from "./http-response.ts";
import type { ProtocolHandler } from "./protocol-handler.ts";
import type { ServerSession } from "./session.ts";

const MAX_LINE_BREAKS = 16;

/**
 * Serves a new connection. One port takes both raw clients and HTTP, since no protocol here
 * starts with two capital letters, and every HTTP request does.
 */
export async function serveRawOrHttp(
  link: Link,
  session: ServerSession,
  handler: ProtocolHandler,
  httpOnly: boolean,
): Promise<void> {
  const reader = new HttpReader(link);
  try {
    const { selector } = handler.protocol.addresses;
    const first = await reader.peek(1);
    session.reading(true);
    if (selector) {
      if (first.charCodeAt(0) !== selector.rpc) throw protocolError("the client did not select RPC");
      reader.skip(1);
    } else if (httpOnly || (/[A-Z]/.test(first) && /^[A-Z]{2}/.test(await reader.peek(2)))) {
      return await serveHttp(reader, link, session, handler);
    }
    reader.release();
    session.serve(link, handler.codecOptions);
  } catch (error) {
    if (error instanceof EndOfStream) return link.destroy();
    const status = /over the limit/.test(messageOf(error)) ? 413 : 400;
    if (!handler.protocol.addresses.selector)
      link.write(formatResponse(plainText(status, `${status} ${refusalText(error)}`), false));
    void hangUp(link);
    throw error;
  }
}

/** Some clients end a body with a line break that they do not count (RFC 9112, 2.2). */
async function firstByteOfRequest(reader: HttpReader): Promise<string> {
  for (let skipped = 0; ; skipped++) {
    const byte = await reader.peek(1);
    if ((byte !== "\r" && byte !== "\n") || skipped === MAX_LINE_BREAKS) return byte;
    reader.skip(1);
  }
}

async function serveHttp(
  reader: HttpReader,
  link: Link,
  session: ServerSession,
  handler: ProtocolHandler,
): Promise<void> {
  let nextByte = firstByteOfRequest(reader);
  for (let keepAlive = true; keepAlive; ) {
    if (!/[A-Z]/.test(await nextByte)) throw protocolError("this port expects HTTP");
    session.reading(true);
    const { line, headers } = await reader.readHead();
    const [method, target, version] = line;
    if (!/^HTTP\/1\.[01]$/.test(version)) throw protocolError("this port expects HTTP/1");
    // Two Host headers have been joined with a comma and a blank, which no host has.
    if (headers.get("host")?.includes(" ") ?? version === "HTTP/1.1")
      throw protocolError("the request must have one Host header");
    const head = requestOf(method, target, headers);
    if (handler.opensStream(head)) {
      reader.release();
      return handler.openStream(head, link, session);
    }
    if (version === "HTTP/1.1" && listsItem(headers.get("expect"), "100-continue"))
      link.write(formatHead("HTTP/1.1 100 Continue", {}));
    const body = await reader.readBody({ line, headers }, handler.codecOptions.maxMessageSize);
    session.reading(false);
    const responding = handler.respond({ ...head, body }, session);
    // Reading ahead is how a client is seen to leave while its call runs.
    nextByte = firstByteOfRequest(reader);
    nextByte.catch(() => session.clientLeft());
    const response = await session.hold(responding);
    keepAlive = keepsAlive(version, headers) && !session.draining;
    await session.hold(reader.write(formatResponse(response, keepAlive, method !== "HEAD")), true);
  }
  await hangUp(link);
}
