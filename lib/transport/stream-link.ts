import type { Socket } from "node:net";
import type { Duplex, Readable, Writable } from "node:stream";
import { inputError } from "../base/error.ts";
import { formatHostPort } from "./address.ts";
import { isLink, Link } from "./link.ts";

/** An open connection of any kind: a Node socket or stream, a pair such as stdin and stdout, or a loopback end. */
export type Connectable = Link | Duplex | { input: Readable; output: Writable };

export function toLink(connection: Connectable): Link {
  if (isLink(connection)) return connection;
  if (Object(connection) !== connection || !("input" in connection || "on" in connection)) {
    throw inputError(`expected an address such as ":1234", or a stream, but got ${typeof connection}`);
  }
  return "input" in connection
    ? new StreamLink(connection.input, connection.output)
    : new StreamLink(connection);
}

/** With the parts that Node has no public name for. `getpeername` returns an error number, or 0. */
type TcpSocket = Socket & { _parent?: TcpSocket; _handle?: { getpeername?(into: object): number } };

/** A Link over Node streams. */
export class StreamLink extends Link {
  readonly #input: Readable;
  readonly #output: Writable;
  readonly #isTcp: boolean;

  constructor(input: Readable, output = input as Duplex as Writable) {
    super();
    this.#input = input;
    this.#output = output;
    const socket = input as Partial<Socket>;
    this.#isTcp = Boolean(socket.remoteAddress);
    socket.setNoDelay?.(true);
    if (socket.remoteAddress) this.peerAddress = formatHostPort(socket.remoteAddress, socket.remotePort ?? 0);
    input.on("data", (chunk: Uint8Array) => this.received(chunk));
    input.on("end", () => this.ended());
    input.on("error", (error) => this.lost(error));
    output.on("error", (error) => this.lost(error));
    output.on("drain", () => this.drained());
    output.on("close", () => (input.destroyed || input.readableEnded) && this.lost());
  }

  write(bytes: Uint8Array): boolean {
    return this.isClosed || this.#output.writableEnded || this.#output.write(bytes);
  }

  override allowHalfOpen(): void {
    (this.#input as Duplex).allowHalfOpen = true;
  }

  pause(): void {
    this.#input.pause();
  }

  resume(): void {
    this.#input.resume();
  }

  override reset(): void {
    if (!this.isClosed) this.#tcp?.resetAndDestroy();
    this.destroy();
  }

  /**
   * Node and Deno may report a reset as a clean end, as when it arrives together with data. A socket that has not
   * ended its own side keeps its peer after a clean end, and has none after a reset.
   */
  override get hasHiddenReset(): boolean {
    return !this.#output.writableEnded && Boolean(this.#tcp?._handle?.getpeername?.({}));
  }

  /** The TCP socket, also under TLS; undefined for any other stream. */
  get #tcp(): TcpSocket | undefined {
    const socket = this.#input as TcpSocket;
    return this.#isTcp ? (socket._parent ?? socket) : undefined;
  }

  protected lost(error?: Error): void {
    this.destroy(error);
  }

  protected endWrites(): void {
    if (!this.#output.writableEnded) this.#output.end(() => this.linger());
  }

  protected release(): void {
    this.#input.destroy();
    this.#output.destroy();
  }
}
