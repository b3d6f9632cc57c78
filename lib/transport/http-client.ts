import { Buffer } from "node:buffer";
import { inputError, protocolError, RpcError } from "../base/error.ts";
import { type Address, placeOf } from "./address.ts";
import { detectHint, withTls } from "./address-hints.ts";
import { decodeBody } from "./content-encoding.ts";
import { explainFailure } from "./explain.ts";
import {
  EndOfStream,
  formatHead,
  type Headers,
  type HttpHead,
  HttpReader,
  mergeHeaders,
} from "./http-message.ts";
import { HttpAnswer, refusal } from "./http-refusal.ts";
import type { Link } from "./link.ts";

const TLS_ALERT = "\x15";
/** Any 1xx but 101, which ends HTTP on its connection. */
const INFORMATIONAL = /^1(?!01)\d\d$/;
/** A server may send one every few seconds while a long call runs. */
const MAX_INFORMATIONAL = 1000;
const MAX_REFUSAL_SIZE = 1024 * 1024;
const REFUSAL_TIMEOUT_MS = 500;

export function hostHeader(address: Address): Headers {
  if (address.network !== "tcp") return { Host: "localhost" };
  return { Host: placeOf(address).replace(address.tls ? /:443$/ : /:80$/, "") };
}

export interface RequestTarget {
  path: string;
  query?: string;
  /** A proxy needs the whole URL. */
  origin?: string;
}

export function requestHead(
  method: string,
  target: RequestTarget,
  headers: Headers,
  version = "HTTP/1.1",
): Buffer {
  const { path, query = "", origin = "" } = target;
  if (!/^\/[!-~]*$/.test(path + query))
    throw inputError(
      `bad HTTP path ${JSON.stringify(path)}`,
      "it starts with / and has no control characters",
    );
  return formatHead(`${method} ${origin}${path}${query} ${version}`, headers);
}

/** Reads a response's head, past any informational ones. `stage` starts the message of a failure. */
export async function readResponseHead(
  reader: HttpReader,
  stage: string,
  address?: Address,
): Promise<HttpHead> {
  try {
    if ((await reader.peek(1)) === TLS_ALERT && address?.tls === false)
      throw protocolError(`${stage}: the server answered in TLS`, `use ${withTls(address)}`);
    for (let informational = 0; informational <= MAX_INFORMATIONAL; informational++) {
      if ((await reader.peek(1)) !== "H" || (await reader.peek(5)) !== "HTTP/") break;
      const head = await reader.readHead();
      if (!INFORMATIONAL.test(head.line[1])) return head;
    }
    throw protocolError(`${stage}: the answer is not HTTP`, detectHint(address));
  } catch (error) {
    if (!(error instanceof EndOfStream)) throw error;
    const hint = error.started ? undefined : hangUpHint(address);
    throw explainFailure(stage, error.cause ?? new Error("the server hung up"), hint);
  }
}

/** Whoever gives a path knows the server, so a fault behind that path is likelier than another protocol. */
function hangUpHint(address: Address | undefined): string | undefined {
  const hint = detectHint(address);
  if (address?.httpPath === undefined) return hint;
  return `Go's HTTP server hangs up when a handler panics, so see its log; if it may not be HTTP, ${hint}`;
}

async function readResponseBody(reader: HttpReader, head: HttpHead, maxSize: number): Promise<Buffer> {
  if (head.line[1] === "204" || head.line[1] === "304") return Buffer.alloc(0);
  return decodeBody(head, await reader.readBody(head, maxSize, true), maxSize);
}

/** The error for a refused handshake. Its body only explains, so one that is slow or broken is done without. */
export async function readRefusal(
  reader: HttpReader,
  stage: string,
  head: HttpHead,
  address: Address,
  path?: string,
): Promise<RpcError> {
  const body = await new Promise<Buffer>((resolve) => {
    const doWithout = () => resolve(Buffer.alloc(0));
    const timer = setTimeout(doWithout, REFUSAL_TIMEOUT_MS);
    void readResponseBody(reader, head, MAX_REFUSAL_SIZE)
      .then(resolve, doWithout)
      .finally(() => clearTimeout(timer));
  });
  return refusal(stage, head, body, address, path);
}

/** Turns an HTTP connection into a byte stream, as Go's `rpc.DialHTTPPath` does. Resolves to the answer's head. */
export async function requestTunnel(
  link: Link,
  address: Address,
  path: string,
  given?: Headers,
): Promise<HttpHead> {
  const stage = `CONNECT ${path} at ${placeOf(address)} failed`;
  const reader = new HttpReader(link);
  // A raw gob server takes "C" for a length of 67 and would wait in silence for a shorter request.
  const filler = { "User-Agent": "netrpc-cli", Accept: "*/*", "Cache-Control": "no-store" };
  const headers = mergeHeaders({ ...hostHeader(address), ...filler }, given);
  link.write(requestHead("CONNECT", { path, query: address.query }, headers, "HTTP/1.0"));
  const head = await readResponseHead(reader, stage, address);
  if (head.line[1] !== "200") throw await readRefusal(reader, stage, head, address, path);
  if (head.headers.has("content-type")) {
    throw new RpcError("protocol", `${stage}: the server answered with a web page`, {
      hint: "check the path: give it in the address or with --path",
      cause: new HttpAnswer(head),
    });
  }
  reader.release();
  return head;
}

export interface Fetched {
  head: HttpHead;
  status: number;
  body: Buffer;
}

/** One request to `address`, and its response. */
export async function exchange(
  reader: HttpReader,
  request: Uint8Array[],
  { stage, address, maxSize }: { stage: string; address: Address; maxSize: number },
): Promise<Fetched> {
  void reader.write(Buffer.concat(request));
  const head = await readResponseHead(reader, stage, address);
  try {
    return { head, status: Number(head.line[1]), body: await readResponseBody(reader, head, maxSize) };
  } catch (error) {
    throw explainFailure(stage, error);
  }
}
