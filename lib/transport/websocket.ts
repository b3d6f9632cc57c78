import { Buffer } from "node:buffer";
import { createHash, randomBytes } from "node:crypto";
import { Receiver, Sender } from "ws-frames";
import { protocolError, RpcError } from "../base/error.ts";
import { MAX_HEADER_SIZE, RAISE_MESSAGE_SIZE } from "../base/limits.ts";
import { asBuffer } from "../value/data/bytes.ts";
import { type Address, placeOf } from "./address.ts";
import { maskSecrets } from "./credentials.ts";
import type { Endpoint } from "./endpoint.ts";
import { hostHeader, readRefusal, readResponseHead, requestHead } from "./http-client.ts";
import {
  formatHead,
  type Headers,
  type HttpHead,
  HttpReader,
  isToken,
  listsItem,
  mergeHeaders,
} from "./http-message.ts";
import { Link } from "./link.ts";

const OPCODE = { text: 1, binary: 2, close: 8, pong: 10 };
const CLOSURE = { normal: 1000, protocolError: 1002, tooBig: 1009 };
const TOO_BIG = "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH";
const CLOSE_CODES = new Map([
  [1000, "normal"],
  [1001, "going away"],
  [1002, "protocol error"],
  [1003, "unsupported data"],
  // A close frame with no code reads as this one.
  [1005, "normal"],
  [1007, "invalid data"],
  [1008, "policy violation"],
  [1009, "message too big"],
  [1011, "internal error"],
  [1012, "restarting"],
  [1013, "try again later"],
]);
const UPGRADE = { Upgrade: "websocket", Connection: "Upgrade" };

export interface WebSocketOptions {
  maxMessageSize: number;
  /** Send text messages, one for each write, rather than a binary stream. */
  text: boolean;
}

function acceptKey(key: string): string {
  return createHash("sha1").update(`${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`).digest("base64");
}

/** What a server's close frame says, unless that is only goodbye. */
function closeError(server: Address, code: number, reason: Uint8Array): RpcError | undefined {
  const meaning = CLOSE_CODES.get(code);
  if (meaning === "normal" && reason.length === 0) return undefined;
  const said = reason.length > 0 ? `: ${maskSecrets(asBuffer(reason).toString(), server)}` : "";
  const how = `with code ${code}${meaning ? ` (${meaning})` : ""}${said}`;
  return new RpcError("connection", `the server at ${placeOf(server)} closed the WebSocket ${how}`);
}

function dataError(error: Error & { code?: string }, maxMessageSize: number): RpcError {
  if (error.code !== TOO_BIG) return protocolError(`bad WebSocket data: ${error.message}`);
  return protocolError(
    `a WebSocket message is over the limit of ${maxMessageSize} bytes`,
    RAISE_MESSAGE_SIZE,
  );
}

class WebSocketLink extends Link {
  readonly #socket: Link;
  readonly #isServer: boolean;
  #congested = false;
  #closeError: RpcError | undefined;

  /** A client gives the address of its `server`. */
  constructor(socket: Link, { maxMessageSize, text }: WebSocketOptions, server?: Address) {
    super();
    const isServer = server === undefined;
    this.#socket = socket;
    this.#isServer = isServer;
    this.framed = text;
    this.peerAddress = socket.peerAddress;
    this.peerCertificate = socket.peerCertificate;
    // rpcx's Go client sends binary data in text messages, so UTF-8 is not checked.
    const receiver = new Receiver({
      isServer,
      maxPayload: maxMessageSize + MAX_HEADER_SIZE * 32,
      skipUTF8Validation: true,
    });
    receiver.on("message", (data: Uint8Array) => this.received(data));
    receiver.on("ping", (data: Uint8Array) => this.#answerPing(data));
    receiver.on("conclude", (code: number, reason: Uint8Array) => {
      this.#closeError = server && closeError(server, code, reason);
      void this.finish();
    });
    receiver.on("error", (error: Error & { code?: string }) => {
      this.#sendClose(error.code === TOO_BIG ? CLOSURE.tooBig : CLOSURE.protocolError);
      this.destroy(dataError(error, maxMessageSize));
    });
    socket.listen({
      data: (chunk) => receiver.writable && receiver.write(asBuffer(chunk)),
      drain: () => {
        this.#congested = false;
        this.drained();
      },
      close: (error) => this.destroy(this.#closeError ?? error),
    });
  }

  write(bytes: Uint8Array): boolean {
    return this.#send(this.framed ? OPCODE.text : OPCODE.binary, bytes);
  }

  pause(): void {
    this.#socket.pause();
  }

  resume(): void {
    this.#socket.resume();
  }

  protected endWrites(): void {
    this.#sendClose(CLOSURE.normal);
    void this.#socket.finish();
  }

  protected release(): void {
    this.#socket.destroy();
  }

  /** A peer that pings and never reads gets no more answers. */
  #answerPing(data: Uint8Array): void {
    if (!this.#congested) this.#send(OPCODE.pong, data);
  }

  #sendClose(code: number): void {
    this.#send(OPCODE.close, Uint8Array.of(code >> 8, code & 0xff));
  }

  #send(opcode: number, data: Uint8Array): boolean {
    const frame = Sender.frame(data, { fin: true, opcode, mask: !this.#isServer, readOnly: true });
    this.#congested = !this.#socket.write(Buffer.concat(frame));
    return !this.#congested;
  }
}

/** Why a client must not go on after this 101, if it must not (RFC 6455, 4.1). */
function faultIn({ headers }: HttpHead, key: string, sent: Headers): string | undefined {
  if (headers.get("sec-websocket-accept") !== acceptKey(key)) return "wrong accept key";
  if (!listsItem(headers.get("upgrade"), "websocket") || !listsItem(headers.get("connection"), "upgrade"))
    return "the answer is no upgrade to a WebSocket";
  for (const name of ["sec-websocket-extensions", "sec-websocket-protocol"]) {
    const isOffered = Object.keys(sent).some((each) => each.toLowerCase() === name);
    if (headers.get(name) && !isOffered) return `the server chose a ${name}, though none was offered`;
  }
  return undefined;
}

export async function requestWebSocket(
  socket: Link,
  { address, path, headers: given }: Endpoint,
  options: WebSocketOptions & { withOrigin: boolean },
): Promise<Link> {
  const stage = `the WebSocket handshake for ${path} at ${placeOf(address)} failed`;
  const key = randomBytes(16).toString("base64");
  const host = hostHeader(address);
  const origin = options.withOrigin && { Origin: `http${address.tls ? "s" : ""}://${host.Host}` };
  const chosen = mergeHeaders({ ...host, ...UPGRADE, "User-Agent": "netrpc-cli", ...origin }, given);
  const headers = mergeHeaders(chosen, { "Sec-WebSocket-Key": key, "Sec-WebSocket-Version": "13" });
  const reader = new HttpReader(socket);
  socket.write(requestHead("GET", { path, query: address.query }, headers));
  const head = await readResponseHead(reader, stage, address);
  if (head.line[1] !== "101") throw await readRefusal(reader, stage, head, address, path);
  const fault = faultIn(head, key, headers);
  if (fault) throw protocolError(`${stage}: ${fault}`);
  reader.release();
  return new WebSocketLink(socket, options, address);
}

/** Answers an upgrade request whose head has been read. */
export function acceptWebSocket(
  socket: Link,
  key: string,
  options: WebSocketOptions,
  subprotocols = "",
): Link {
  const headers: Headers = { ...UPGRADE, "Sec-WebSocket-Accept": acceptKey(key) };
  // A browser that offers subprotocols hangs up unless one is chosen. The listener has one protocol, by any name.
  const subprotocol = subprotocols.split(",")[0].trim();
  if (isToken(subprotocol)) headers["Sec-WebSocket-Protocol"] = subprotocol;
  socket.write(formatHead("HTTP/1.1 101 Switching Protocols", headers));
  return new WebSocketLink(socket, options);
}
