import { protocolError, provenNotRun, RpcError } from "../../base/error.ts";
import { ByteQueue } from "../../codec/byte-queue.ts";
import type { Wire } from "../wire.ts";
import { type Carrier, Channel, MAX_PACKET, MESSAGE, WINDOW } from "./channel.ts";

/** How many 32-bit fields follow each type byte, from `open` on. */
const FIELD_COUNTS = [3, 4, 1, 2, 2, 1, 1];
const SMALLEST_PACKET = 9;
const MAX_WAITING_OPENS = 16_384;
const MAX_UNREAD_MESSAGES = 200_000;

type PendingOpen = { resolve(channel: Channel): void; reject(error: RpcError): void };

/** Takes each whole message off the queue. `checkSize` throws for data that is too large to wait for. */
export function readMessages(
  queue: ByteQueue,
  checkSize: (size: number) => void,
  handle: (type: number, fields: number[], data: Uint8Array) => void,
): void {
  while (queue.size > 0) {
    const type = queue.bytes[queue.start];
    const count = FIELD_COUNTS[type - MESSAGE.open];
    if (count === undefined) throw protocolError(`the byte ${type} starts no multiplexer message`);
    const headSize = 1 + count * 4;
    if (queue.size < headSize) return;
    const fields = Array.from({ length: count }, (_, index) => queue.uint32(1 + index * 4));
    const size = type === MESSAGE.data ? fields[1] : 0;
    checkSize(size);
    if (queue.size < headSize + size) return;
    handle(type, fields, queue.take(headSize + size).subarray(headSize));
  }
}

function checkPacketSize(size: number): void {
  if (size > MAX_PACKET) throw protocolError(`a packet of ${size} bytes is over the limit of ${MAX_PACKET}`);
}

/** Many channels over one connection. Either side may open one. */
export class Mux implements Carrier {
  readonly #wire: Wire;
  readonly #accept: (channel: Channel) => void;
  readonly #maxAccepted: number;
  readonly #queue = new ByteQueue();
  readonly #channels = new Map<number, Channel>();
  readonly #opening = new Map<number, PendingOpen>();
  /** The peer's opens that wait for one of its channels to close. */
  readonly #waiting: number[][] = [];
  #accepted = 0;
  /** Never reused, since Go may still send data to a channel that it has closed. */
  #nextId = 0;
  #unread = 0;
  #lost: RpcError | undefined;

  constructor(wire: Wire, maxAccepted: number, accept: (channel: Channel) => void) {
    this.#wire = wire;
    this.#maxAccepted = maxAccepted;
    this.#accept = accept;
  }

  get incomplete(): boolean {
    return this.#queue.size > 0;
  }

  open(): Promise<Channel> {
    return new Promise((resolve, reject) => {
      if (this.#lost) throw this.#lost;
      const id = this.#nextId++ >>> 0;
      this.#opening.set(id, { resolve, reject });
      this.send(MESSAGE.open, [id, WINDOW, MAX_PACKET]);
    });
  }

  send(type: number, fields: number[], data?: Uint8Array): void {
    const { out } = this.#wire;
    this.#unread = this.#wire.congested ? this.#unread + 1 : 0;
    out.byte(type);
    for (const field of fields) out.uint32(field);
    if (data) out.append(data);
    this.#wire.commit();
  }

  writable(): Promise<void> {
    return this.#wire.writable();
  }

  hold(size: number): void {
    this.#wire.held += size;
  }

  receive(chunk: Uint8Array): void {
    this.#queue.push(chunk);
    readMessages(this.#queue, checkPacketSize, (type, fields, data) => this.#handle(type, fields, data));
    // This connection is always read, so a peer could otherwise have us pile up answers for ever.
    if (this.#unread > MAX_UNREAD_MESSAGES) throw protocolError("the peer keeps sending but does not read");
  }

  close(cause: RpcError): void {
    this.#lost = cause;
    this.#waiting.length = 0;
    for (const opening of this.#opening.values()) opening.reject(cause);
    for (const channel of this.#channels.values()) channel.finish(cause);
    this.#opening.clear();
    this.#channels.clear();
  }

  #handle(type: number, fields: number[], data: Uint8Array): void {
    const [id, amount] = fields;
    if (type === MESSAGE.open) this.#admit(fields);
    else if (type === MESSAGE.confirm || type === MESSAGE.failure) {
      const opening = this.#opening.get(id);
      if (!opening) throw protocolError(`the peer answered an open of channel ${id} that was not made`);
      if (type === MESSAGE.confirm && fields[3] < SMALLEST_PACKET)
        throw protocolError("the peer's packet size is too small");
      this.#opening.delete(id);
      if (type === MESSAGE.confirm) opening.resolve(this.#add(id, fields.slice(1)));
      else opening.reject(provenNotRun(new RpcError("connection", "the peer refused to open a channel")));
    } else {
      const channel = this.#channels.get(id);
      if (type === MESSAGE.close) this.#channels.delete(id);
      channel?.receive(type, amount, data);
    }
  }

  #admit(fields: number[]): void {
    const isFull = this.#accepted >= this.#maxAccepted;
    if (fields[2] < SMALLEST_PACKET || (isFull && this.#waiting.length >= MAX_WAITING_OPENS)) {
      return void this.send(MESSAGE.failure, [fields[0]]);
    }
    if (isFull) return void this.#waiting.push(fields);
    const id = this.#nextId++ >>> 0;
    const channel = this.#add(id, fields);
    this.#accepted++;
    this.send(MESSAGE.confirm, [fields[0], id, WINDOW, MAX_PACKET]);
    this.#accept(channel);
  }

  /** Frees the place of an accepted channel, once its call has ended. */
  release(): void {
    this.#accepted--;
    const next = this.#waiting.shift();
    if (next) this.#admit(next);
  }

  #add(id: number, [peerId, window, maxPacket]: number[]): Channel {
    const channel = new Channel(this, peerId, window, maxPacket);
    this.#channels.set(id, channel);
    return channel;
  }
}
