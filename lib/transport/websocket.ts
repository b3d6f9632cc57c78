import { Buffer } from "node:buffer";
import { createHash, randomBytes } from "node:crypto";
import { Receiver, Sender } from "ws-frames";
import { protocolError } from "../error.ts";
import { MAX_HEADER_SIZE } from "../limits.ts";
import { asBuffer } from "../value/bytes.ts";
import type { Address } from "./address.ts";
import { hostHeader, readResponseHead, refusal, requestHead } from "./http-client.ts";
import { formatHead, type Headers, HttpReader, mergeHeaders } from "./http-message.ts";
import { Link } from "./link.ts";
import { placeOf } from "./open-socket.ts";

const OPCODE = { text: 1, binary: 2, close: 8, pong: 10 };
const NORMAL_CLOSURE = Uint8Array.of(0x03, 0xe8);
const UPGRADE = { Upgrade: "websocket", Connection: "Upgrade" };

export interface WebSocketOptions {
  maxMessageSize: number;
  /** Send text messages, one for each write, rather than a binary stream. */
  text: boolean;
}

function acceptKey(key: string): string {
  return createHash("sha1").update(`${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`).digest("base64");
}

class WebSocketLink extends Link {
  readonly #socket: Link;
  readonly #isServer: boolean;

  constructor(socket: Link, isServer: boolean, { maxMessageSize, text }: WebSocketOptions) {
    super();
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
    receiver.on("conclude", () => void this.finish());
    receiver.on("error", (error) => this.destroy(protocolError(`bad WebSocket data: ${error.message}`)));
    socket.listen({
      data: (chunk) => receiver.writable && receiver.write(asBuffer(chunk)),
      drain: () => {
        this.#congested = false;
        this.drained();
      },
      close: (error) => this.destroy(error),
    });
  }

  #congested = false;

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
    this.#send(OPCODE.close, NORMAL_CLOSURE);
    void this.#socket.finish();
  }

  protected release(): void {
    this.#socket.destroy();
  }

  /** A peer that pings and never reads gets no more answers. */
  #answerPing(data: Uint8Array): void {
    if (!this.#congested) this.#send(OPCODE.pong, data);
  }

  #send(opcode: number, data: Uint8Array): boolean {
    const frame = Sender.frame(data, { fin: true, opcode, mask: !this.#isServer, readOnly: true });
    this.#congested = !this.#socket.write(Buffer.concat(frame));
    return !this.#congested;
  }
}

export async function requestWebSocket(
  socket: Link,
  address: Address,
  path: string,
  options: WebSocketOptions & { headers?: Headers },
): Promise<Link> {
  const stage = `the WebSocket handshake for ${path} at ${placeOf(address)} failed`;
  const key = randomBytes(16).toString("base64");
  const host = hostHeader(address);
  // Go's x/net/websocket refuses a request with no Origin.
  const defaults = { ...host, ...UPGRADE, Origin: `http${address.tls ? "s" : ""}://${host.Host}` };
  const headers = {
    ...mergeHeaders(defaults, options.headers),
    "Sec-WebSocket-Key": key,
    "Sec-WebSocket-Version": "13",
  };
  const reader = new HttpReader(socket);
  socket.write(requestHead("GET", path, headers));
  const head = await readResponseHead(reader, stage);
  if (head.line[1] !== "101") throw refusal(stage, head);
  if (head.headers.get("sec-websocket-accept") !== acceptKey(key))
    throw protocolError(`${stage}: wrong accept key`);
  reader.release();
  return new WebSocketLink(socket, false, options);
}

/** Answers an upgrade request whose head has been read. */
export function acceptWebSocket(socket: Link, key: string, options: WebSocketOptions): Link {
  socket.write(
    formatHead("HTTP/1.1 101 Switching Protocols", { ...UPGRADE, "Sec-WebSocket-Accept": acceptKey(key) }),
  );
  return new WebSocketLink(socket, true, options);
}
