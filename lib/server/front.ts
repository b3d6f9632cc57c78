import { Buffer } from "node:buffer";
import { messageOf, protocolError } from "../error.ts";
import { refusalText } from "../limits.ts";
import {
  EndOfStream,
  formatHead,
  HttpReader,
  type HttpResponse,
  keepsAlive,
} from "../transport/http-message.ts";
import type { Link } from "../transport/link.ts";
import type { Session } from "./session.ts";
import { plainText, type Site } from "./site.ts";

const STATUS_CODES: Record<number, string> = {
  200: "OK",
  204: "No Content",
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  413: "Content Too Large",
  500: "Internal Server Error",
};

function formatResponse(
  { status, headers, body = "" }: HttpResponse,
  keepAlive: boolean,
  withBody = true,
): Uint8Array {
  const bytes = Buffer.from(body);
  const framing = {
    ...(status !== 204 && { "Content-Length": `${bytes.length}` }),
    ...(!keepAlive && { Connection: "close" }),
  };
  const head = formatHead(`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ""}`, { ...headers, ...framing });
  return withBody ? Buffer.concat([head, bytes]) : head;
}

/**
 * Takes a new connection up to its protocol. One port serves raw clients and HTTP alike: no protocol here
 * starts with two capital letters, and every HTTP request does.
 */
export async function serveFront(link: Link, session: Session, site: Site, httpOnly: boolean): Promise<void> {
  const reader = new HttpReader(link);
  try {
    const { selector } = site.protocol.addresses;
    const first = await reader.peek(1);
    session.reading(true);
    if (selector) {
      if (first.charCodeAt(0) !== selector.rpc) throw protocolError("the client did not select RPC");
      reader.skip(1);
    } else if (httpOnly || (/[A-Z]/.test(first) && /^[A-Z]{2}/.test(await reader.peek(2)))) {
      return await serveHttp(reader, link, session, site);
    }
    reader.release();
    session.serve(link, site.codecOptions);
  } catch (error) {
    if (error instanceof EndOfStream) return link.destroy();
    const status = /over the limit/.test(messageOf(error)) ? 413 : 400;
    if (!site.protocol.addresses.selector)
      link.write(formatResponse(plainText(status, `${status} ${refusalText(error)}`), false));
    link.listen({ data() {}, close() {} });
    void link.finish();
    throw error;
  }
}

async function serveHttp(reader: HttpReader, link: Link, session: Session, site: Site): Promise<void> {
  let nextByte = reader.peek(1);
  for (let keepAlive = true; keepAlive; ) {
    if (!/[A-Z]/.test(await nextByte)) throw protocolError("this port expects HTTP");
    session.reading(true);
    const { line, headers } = await reader.readHead();
    const [method, path, version] = line;
    if (!/^HTTP\/1\.[01]$/.test(version)) throw protocolError("this port expects HTTP/1");
    if (site.opensStream({ method, path, headers })) {
      reader.release();
      return site.openStream({ method, path, headers }, link, session);
    }
    if (/^100-continue$/i.test(headers.get("expect") ?? ""))
      link.write(formatHead("HTTP/1.1 100 Continue", {}));
    const body = await reader.readBody({ line, headers }, site.codecOptions.maxMessageSize);
    session.reading(false);
    const responding = site.respond({ method, path, headers, body }, session);
    // Reading ahead is how a client is seen to leave while its call runs.
    nextByte = reader.peek(1);
    nextByte.catch(() => session.clientLeft());
    const response = await session.hold(responding);
    keepAlive = keepsAlive(version, headers) && !session.draining;
    await session.hold(reader.write(formatResponse(response, keepAlive, method !== "HEAD")), true);
  }
  link.listen({ data() {}, close() {} });
  await link.finish();
}
