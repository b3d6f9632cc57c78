import { protocolError, RpcError } from "../../base/error.ts";

export const MESSAGE = {
  open: 100,
  confirm: 101,
  failure: 102,
  adjust: 103,
  data: 104,
  eof: 105,
  close: 106,
};
export const WINDOW = 1024 * 1024;
export const MAX_PACKET = 64 * 1024;

/** What a channel needs of its multiplexer. */
export interface Carrier {
  send(type: number, fields: number[], data?: Uint8Array): void;
  writable(): Promise<void>;
  /** Counts bytes that wait in a channel, or with a negative size ones that no longer do. */
  hold(size: number): void;
}

/** One flow-controlled stream of a multiplexed connection. */
export class Channel {
  /** The peer has closed the channel, or the connection has ended. */
  closed = false;
  /** Why the connection ended while the channel was open. */
  lost: RpcError | undefined;
  /** The peer announced our window and packet size. Go's libraries use others. */
  readonly peerIsOurs: boolean;
  readonly #carrier: Carrier;
  readonly #peerId: number;
  readonly #maxPacket: number;
  #peerWindow: number;
  #window = WINDOW;
  /** The bytes that have been read, but not yet added back to the peer's window. */
  #credit = 0;
  #inbox: Uint8Array[] = [];
  #peerEnded = false;
  #sentEof = false;
  #sentClose = false;
  #waiting: (() => void)[] = [];
  #onClosed: (() => void)[] = [];
  #writes: Promise<unknown> = Promise.resolve();

  constructor(carrier: Carrier, peerId: number, peerWindow: number, maxPacket: number) {
    this.peerIsOurs = peerWindow === WINDOW && maxPacket === MAX_PACKET;
    this.#carrier = carrier;
    this.#peerId = peerId;
    this.#peerWindow = peerWindow;
    this.#maxPacket = Math.min(maxPacket, MAX_PACKET);
  }

  /** The next bytes, at most `limit`; undefined at the end. Reading is what lets the peer send more. */
  async read(limit = Number.POSITIVE_INFINITY): Promise<Uint8Array | undefined> {
    while (this.#inbox.length === 0) {
      if (this.#peerEnded || (this.#sentClose && !this.lost)) return undefined;
      if (this.lost) throw this.lost;
      await this.#changed();
    }
    const [first] = this.#inbox;
    const chunk = first.length <= limit ? first : first.subarray(0, limit);
    if (chunk === first) this.#inbox.shift();
    else this.#inbox[0] = first.subarray(limit);
    this.#credit += chunk.length;
    if (this.#credit >= WINDOW / 4 && !this.#peerEnded) {
      this.#send(MESSAGE.adjust, [this.#credit]);
      this.#window += this.#credit;
      this.#credit = 0;
    }
    return chunk;
  }

  /** Resolves when the peer has had room for all of it. Writes never interleave. */
  write(bytes: Uint8Array): Promise<void> {
    this.#carrier.hold(bytes.length);
    return this.#inTurn(() => this.#sendAll(bytes).finally(() => this.#carrier.hold(-bytes.length)));
  }

  async #sendAll(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; ) {
      await this.#carrier.writable();
      if (this.#sentClose || this.#sentEof)
        throw this.lost ?? new RpcError("cancelled", "the stream is closed", { sent: true });
      const size = Math.min(bytes.length - at, this.#peerWindow, this.#maxPacket);
      if (size === 0) await this.#changed();
      else this.#send(MESSAGE.data, [size], bytes.subarray(at, at + size));
      this.#peerWindow -= size;
      at += size;
    }
  }

  end(): Promise<void> {
    return this.#inTurn(async () => {
      if (!this.#sentEof) this.#send(MESSAGE.eof, []);
      this.#sentEof = true;
    });
  }

  close(): void {
    this.#send(MESSAGE.close, []);
    this.#sentClose = true;
    this.#wake();
  }

  whenClosed(callback: () => void): void {
    if (this.closed) callback();
    else this.#onClosed.push(callback);
  }

  /** Takes a message that the peer sent to this channel. */
  receive(type: number, amount: number, data: Uint8Array): void {
    if (type === MESSAGE.data) {
      this.#window -= amount;
      if (this.#window < 0) throw protocolError("the peer sent more than the channel's window allows");
      // The data is copied, so that a small piece does not keep alive the whole chunk that it came in.
      if (amount > 0 && !this.#sentClose) this.#inbox.push(new Uint8Array(data));
    } else if (type === MESSAGE.adjust) {
      this.#peerWindow += amount;
      if (this.#peerWindow >= 2 ** 32) throw protocolError("the peer's window has overflowed");
    } else this.#peerEnded = true;
    if (type === MESSAGE.close) this.finish();
    this.#wake();
  }

  /** The peer has closed the channel or, with `cause`, the connection has ended. */
  finish(cause?: RpcError): void {
    if (cause && !this.#sentClose) [this.lost, this.#sentClose] = [cause, true];
    this.closed = true;
    this.close();
    for (const callback of this.#onClosed.splice(0)) callback();
  }

  /** Go drops the whole connection over any message that follows our CLOSE. */
  #send(type: number, fields: number[], data?: Uint8Array): void {
    if (!this.#sentClose) this.#carrier.send(type, [this.#peerId, ...fields], data);
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#writes.then(work);
    this.#writes = done.catch(() => {});
    return done;
  }

  #changed(): Promise<void> {
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
