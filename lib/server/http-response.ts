import { Buffer } from "node:buffer";
import { formatHead, type Headers, type HttpRequest, type HttpResponse } from "../transport/http-message.ts";
import type { Link } from "../transport/link.ts";

export type RequestHead = Omit<HttpRequest, "body">;

const STATUS_CODES: Record<number, string> = {
  200: "OK",
  204: "No Content",
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  413: "Content Too Large",
  426: "Upgrade Required",
  500: "Internal Server Error",
};

export function plainText(status: number, text: string, headers?: Headers): HttpResponse {
  return { status, headers: { "Content-Type": "text/plain; charset=utf-8", ...headers }, body: `${text}\n` };
}

export function formatResponse(
  { status, headers, body = "" }: HttpResponse,
  keepAlive: boolean,
  withBody = true,
): Uint8Array {
  const bytes = Buffer.from(body);
  const framing = {
    Date: new Date().toUTCString(),
    ...(status !== 204 && { "Content-Length": `${bytes.length}` }),
    ...(!keepAlive && { Connection: headers?.Upgrade ? "Upgrade, close" : "close" }),
  };
  const head = formatHead(`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ""}`, { ...headers, ...framing });
  return withBody ? Buffer.concat([head, bytes]) : head;
}

/** Closes a connection once what was written has been sent, and drops whatever else the client sends. */
export function hangUp(link: Link): Promise<void> {
  link.listen({ data() {}, close() {} });
  return link.finish();
}
