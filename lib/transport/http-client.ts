import { Buffer } from "node:buffer";
import { inputError, protocolError, RpcError } from "../error.ts";
import type { Address } from "./address.ts";
import { explainFailure } from "./explain.ts";
import {
  EndOfStream,
  formatHead,
  type Headers,
  type HttpHead,
  HttpReader,
  mergeHeaders,
} from "./http-message.ts";
import type { Link } from "./link.ts";
import { placeOf } from "./open-socket.ts";

export function hostHeader(address: Address): Headers {
  return { Host: address.network === "tcp" ? placeOf(address) : "localhost" };
}

export function requestHead(method: string, path: string, headers: Headers, version = "HTTP/1.1"): Buffer {
  if (!/^\/[!-~]*$/.test(path))
    throw inputError(`bad HTTP path ${JSON.stringify(path)}`, "it starts with / and has no spaces");
  return formatHead(`${method} ${path} ${version}`, headers);
}

/** Reads a response's head, past any informational ones. `stage` starts the message of a failure. */
export async function readResponseHead(reader: HttpReader, stage: string): Promise<HttpHead> {
  const notHttp = "if the server is raw, use tcp://; if it expects TLS, use https://; rpc detect tells which";
  try {
    for (let informational = 0; informational < 8; informational++) {
      if ((await reader.peek(1)) !== "H" || (await reader.peek(5)) !== "HTTP/") break;
      const head = await reader.readHead();
      if (!/^10[023]$/.test(head.line[1])) return head;
    }
    throw protocolError(`${stage}: the answer is not HTTP`, notHttp);
  } catch (error) {
    if (!(error instanceof EndOfStream)) throw error;
    throw explainFailure(
      stage,
      error.cause ?? new Error("the server hung up"),
      error.started ? undefined : notHttp,
    );
  }
}

/** An error for a response that is not the one wanted. */
export function refusal(stage: string, { line: [, status, reason], headers }: HttpHead): RpcError {
  const hints: Record<string, string> = {
    400: "if the server expects TLS, use https://",
    401: "pass credentials with -H 'Authorization: ...'",
    403: "pass credentials with -H 'Authorization: ...'",
    404: "check the path: give it in the address or with --path",
    405: "this path takes another kind of request; rpc detect tells which",
  };
  const location = headers.get("location");
  const hint = location ? `it redirects to ${location}` : hints[Number(status)];
  return new RpcError(
    "connection",
    `${stage}: the server answered ${status} ${reason}`.trim().slice(0, 300),
    { hint },
  );
}

/** Turns an HTTP connection into a byte stream, as Go's `rpc.DialHTTPPath` does. */
export async function requestTunnel(
  link: Link,
  address: Address,
  path: string,
  headers?: Headers,
): Promise<void> {
  const stage = `CONNECT ${path} at ${placeOf(address)} failed`;
  const reader = new HttpReader(link);
  // A raw gob server takes "C" for a length of 67 and would wait in silence for a shorter request.
  const filler = { "User-Agent": "netrpc-cli", Accept: "*/*", "Cache-Control": "no-store" };
  link.write(
    requestHead("CONNECT", path, mergeHeaders({ ...hostHeader(address), ...filler }, headers), "HTTP/1.0"),
  );
  const head = await readResponseHead(reader, stage);
  if (head.line[1] !== "200") throw refusal(stage, head);
  if (head.headers.has("content-type")) {
    throw protocolError(
      `${stage}: the server answered with a web page`,
      "check the path: give it in the address or with --path",
    );
  }
  reader.release();
}

export interface Fetched {
  head: HttpHead;
  status: number;
  body: Buffer;
}

/** One request and its response. */
export async function exchange(
  reader: HttpReader,
  request: Uint8Array[],
  stage: string,
  maxSize: number,
): Promise<Fetched> {
  void reader.write(Buffer.concat(request));
  const head = await readResponseHead(reader, stage);
  const status = Number(head.line[1]);
  try {
    const body =
      status === 204 || status === 304 ? Buffer.alloc(0) : await reader.readBody(head, maxSize, true);
    return { head, status, body };
  } catch (error) {
    throw explainFailure(stage, error);
  }
}
