import { Buffer } from "node:buffer";
import { protocolError } from "../../base/error.ts";

export const FRAME = { data: 0, windowUpdate: 1, ping: 2, goAway: 3 } as const;
export const FLAG = { syn: 1, ack: 2, fin: 4, rst: 8 } as const;
export const GO_AWAY = { normal: 0, protocolError: 1 } as const;

const HEADER_SIZE = 12;
const VERSION = 0;

export interface Header {
  type: number;
  flags: number;
  streamId: number;
  /** The size of a data frame's body. In other frames it is the credit, the ping's id or the reason to go away. */
  length: number;
}

export function encodeFrame({ type, flags, streamId, length }: Header, body?: Uint8Array): Uint8Array {
  const frame = Buffer.allocUnsafe(HEADER_SIZE + (body?.length ?? 0));
  frame[0] = VERSION;
  frame[1] = type;
  frame.writeUInt16BE(flags, 2);
  frame.writeUInt32BE(streamId, 4);
  frame.writeUInt32BE(length, 8);
  if (body) frame.set(body, HEADER_SIZE);
  return frame;
}

export interface FrameListener {
  begin(header: Header): void;
  /** A piece of a data frame's body. */
  body(header: Header, bytes: Uint8Array): void;
  end(header: Header): void;
}

/** Cuts bytes into frames. A body is passed on as it arrives, so a length that lies costs no memory. */
export class FrameReader {
  readonly #listener: FrameListener;
  readonly #headerBytes = Buffer.alloc(HEADER_SIZE);
  #headerSize = 0;
  #header: Header | undefined;
  #bodyLeft = 0;

  constructor(listener: FrameListener) {
    this.#listener = listener;
  }

  /** Throws a protocol error at the first header that cannot be yamux. */
  receive(chunk: Uint8Array): void {
    let rest = chunk;
    while (rest.length > 0) {
      const taken = this.#header ? this.#readBody(this.#header, rest) : this.#readHeader(rest);
      rest = rest.subarray(taken);
      const header = this.#header;
      if (!header || this.#bodyLeft > 0) continue;
      this.#header = undefined;
      this.#listener.end(header);
    }
  }

  #readHeader(bytes: Uint8Array): number {
    const piece = bytes.subarray(0, HEADER_SIZE - this.#headerSize);
    const raw = this.#headerBytes;
    raw.set(piece, this.#headerSize);
    this.#headerSize += piece.length;
    // Go judges a header only when it is whole, and detection knows a yamux server by that.
    if (this.#headerSize < HEADER_SIZE) return piece.length;
    if (raw[0] !== VERSION) throw protocolError(`a yamux frame starts with the byte 0, not ${raw[0]}`);
    if (raw[1] > FRAME.goAway) throw protocolError(`yamux has no frame of type ${raw[1]}`);
    const header = {
      type: raw[1],
      flags: raw.readUInt16BE(2),
      streamId: raw.readUInt32BE(4),
      length: raw.readUInt32BE(8),
    };
    this.#headerSize = 0;
    this.#header = header;
    this.#bodyLeft = header.type === FRAME.data ? header.length : 0;
    this.#listener.begin(header);
    return piece.length;
  }

  #readBody(header: Header, bytes: Uint8Array): number {
    const piece = bytes.subarray(0, this.#bodyLeft);
    this.#bodyLeft -= piece.length;
    this.#listener.body(header, piece);
    return piece.length;
  }
}
