import { Buffer } from "node:buffer";
import type { Address } from "./address.ts";

export interface LinkListener {
  data(chunk: Uint8Array): void;
  /** Everything written has been handed on. */
  drain?(): void;
  /** The peer has finished writing. Without this, that closes the link. */
  end?(): void;
  /** Called once, last. */
  close(error?: Error): void;
}

/** Shared by every copy of this library that a program loads. */
const IS_LINK = Symbol.for("netrpc-cli.link");

/** A served module may import its own copy of the library, and be handed a link of the command's. */
export function isLink(value: unknown): value is Link {
  return Object(value)[IS_LINK] === true;
}

/** How long `finish` waits for the peer to close its side. */
const LINGER_MS = 1000;

/**
 * A two-way byte stream. It is smaller than a Node stream because loading those doubles the start-up
 * time of a command on Bun. What arrives while nobody listens is kept for the next listener.
 */
export abstract class Link {
  peerAddress = "";
  /** Each write is one message, so writes must not be joined. */
  framed = false;
  /** The subject of the certificate that a TLS client showed. */
  peerCertificate: Record<string, unknown> | undefined;
  /** The address that a client opened it for, from which hints are made. */
  dialled: Address | undefined;
  /** What the layer below leaves for handlers, who find it in their connection's `state`. */
  attachments: Record<symbol, unknown> | undefined;
  /** Sees what arrives, whoever listens. */
  onReceive: ((chunk: Uint8Array) => void) | undefined;
  #listener: LinkListener | undefined;
  #early: Uint8Array[] = [];
  #ended = false;
  #isHalfClosed = false;
  #hasSentAll = false;
  #outcome: { error?: Error } | undefined;
  #onClosed: (() => void)[] = [];

  /** Takes over `bytes`. False asks the writer to wait for `drain`. */
  abstract write(bytes: Uint8Array): boolean;
  abstract pause(): void;
  abstract resume(): void;
  /** Sends what is buffered, then tells the peer that no more follows. */
  protected abstract endWrites(): void;
  protected abstract release(): void;

  /** As `write`, for the first `size` bytes of a buffer that the caller goes on using. */
  writeCopy(buffer: Uint8Array, size: number): boolean {
    return this.write(Buffer.from(buffer.subarray(0, size)));
  }

  get [IS_LINK](): boolean {
    return true;
  }

  get isClosed(): boolean {
    return this.#outcome !== undefined;
  }

  /** For a listener that has just been told of the end: whether that was in fact a reset. */
  get hasHiddenReset(): boolean {
    return false;
  }

  listen(listener: LinkListener): void {
    this.#listener = listener;
    while (this.#listener === listener && this.#early.length > 0)
      listener.data(this.#early.shift() as Uint8Array);
    if (this.#listener !== listener) return;
    if (this.#outcome) this.#notifyClosed();
    else if (this.#ended) this.ended();
  }

  /** Stops listening; `unread` goes to the next listener first. */
  detach(unread: Uint8Array): void {
    this.#listener = undefined;
    if (unread.length > 0) this.#early.unshift(unread);
  }

  /** Closes at once; unsent bytes are lost. */
  destroy(error?: Error): void {
    if (this.#outcome) return;
    this.#outcome = { error };
    this.release();
    this.#notifyClosed();
    for (const callback of this.#onClosed.splice(0)) callback();
  }

  /** As `destroy`, but the peer sees a reset rather than a clean end, where the link has such a thing. */
  reset(): void {
    this.destroy();
  }

  /** Lets writing go on after the peer has finished its own. Call it before anything has arrived. */
  allowHalfOpen(): void {}

  /** Tells the peer that no more follows, and closes only once it has finished too, however long that takes. */
  halfClose(): void {
    this.#isHalfClosed = true;
    if (!this.#outcome) this.endWrites();
  }

  /** Closes once what was written is sent. It waits for the peer, since closing over unread bytes resets TCP. */
  finish(): Promise<void> {
    if (!this.#outcome) {
      this.resume();
      this.endWrites();
    }
    return this.closed();
  }

  closed(): Promise<void> {
    return this.#outcome ? Promise.resolve() : new Promise((resolve) => this.#onClosed.push(resolve));
  }

  /** For `endWrites` to call when its last byte has left. */
  protected linger(): void {
    this.#hasSentAll = true;
    if (this.#isHalfClosed && !this.#ended) return;
    const timer = setTimeout(() => this.destroy(), this.#ended ? 0 : LINGER_MS);
    void this.closed().then(() => clearTimeout(timer));
  }

  protected received(chunk: Uint8Array): void {
    this.onReceive?.(chunk);
    if (this.#listener) this.#listener.data(chunk);
    else if (!this.#outcome) this.#early.push(chunk);
  }

  protected drained(): void {
    this.#listener?.drain?.();
  }

  protected ended(): void {
    this.#ended = true;
    if (this.#listener?.end) this.#listener.end();
    else if (this.#listener) this.destroy();
    if (this.#isHalfClosed && this.#hasSentAll) this.linger();
  }

  #notifyClosed(): void {
    const listener = this.#listener;
    this.#listener = undefined;
    listener?.close(this.#outcome?.error);
  }
}
