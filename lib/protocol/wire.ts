import { tooLarge } from "../base/limits.ts";
import { ByteWriter } from "../codec/byte-writer.ts";
import type { Link } from "../transport/link.ts";
import type { CodecOptions } from "./protocol.ts";

/** Past this, waiting for the end of the tick saves nothing and only holds memory. */
const FLUSH_SIZE = 1024 * 1024;

/** The sending side of a connection: what is written in one tick leaves in one write. */
export class Wire {
  readonly link: Link;
  /** Codecs write a whole message here, then `commit`. */
  readonly out = new ByteWriter();
  /** The peer is not keeping up; `writable` resolves when it has. */
  congested = false;
  /** Told when `congested` turns true. */
  onCongested: (() => void) | undefined;
  /** The size of the largest message that has been given to `send`. */
  largestSent = 0;
  /** The bytes that a codec with its own flow control is holding back. The codec updates this count. */
  held = 0;
  #flushed = 0;
  #scheduled = false;
  #lengthSeen = 0;
  #waiting: (() => void)[] = [];

  constructor(link: Link) {
    this.link = link;
  }

  /** How many bytes there have been to send, in all. */
  get total(): number {
    return this.#flushed + this.out.length + this.held;
  }

  send(message: Uint8Array): void {
    this.largestSent = Math.max(this.largestSent, message.length);
    this.out.append(message);
    this.commit();
  }

  commit(): void {
    if (this.link.framed || this.out.length >= FLUSH_SIZE) this.flush();
    else if (!this.#scheduled) {
      this.#scheduled = true;
      this.#lengthSeen = -1;
      queueMicrotask(this.#flushWhenQuiet);
    }
  }

  flush(): void {
    if (this.out.length === 0 || this.#write() || this.congested) return;
    this.congested = true;
    this.onCongested?.();
  }

  #write(): boolean {
    const { bytes, length } = this.out;
    this.#flushed += length;
    if (length >= FLUSH_SIZE) return this.link.write(this.out.take());
    this.out.clear();
    return this.link.writeCopy(bytes, length);
  }

  /** Puts the flush off for as long as other microtasks keep writing. */
  readonly #flushWhenQuiet = () => {
    if (this.out.length > this.#lengthSeen) {
      this.#lengthSeen = this.out.length;
      return queueMicrotask(this.#flushWhenQuiet);
    }
    this.#scheduled = false;
    this.flush();
  };

  /** For the link's listener to call on `drain` and on `close`. */
  drained(): void {
    this.congested = false;
    for (const resolve of this.#waiting.splice(0)) resolve();
  }

  writable(): Promise<void> {
    return this.congested ? new Promise((resolve) => this.#waiting.push(resolve)) : Promise.resolve();
  }

  /** Resolves once what was committed has been handed to the system, or the link has closed. */
  async flushed(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    await this.writable();
  }
}

/** Refuses, as bad input, a message that a peer with the same limit would hang up on. */
export function withinLimit(message: Uint8Array, { maxMessageSize }: CodecOptions): Uint8Array {
  if (message.length > maxMessageSize) throw tooLarge("a message", message.length, maxMessageSize, "input");
  return message;
}
