import { Buffer } from "node:buffer";
import { Link } from "./link.ts";

interface DenoConnection {
  read(into: Uint8Array): Promise<number | null>;
  write(bytes: Uint8Array): Promise<number>;
  setNoDelay(noDelay: boolean): void;
  closeWrite(): Promise<void>;
  close(): void;
}

declare const Deno: {
  connect(options: { hostname: string; port: number; signal: AbortSignal }): Promise<DenoConnection>;
};

const READ_SIZE = 256 * 1024;
/** With this much unsent, the writer is asked to wait. */
const HIGH_WATER_MARK = 64 * 1024;

/**
 * Loading `node:net` on Deno takes longer than Deno's whole start, but then each round trip costs less.
 * So Deno's own connections are for a program that says here that it makes only one call.
 * Without them, a whole `rpc call` takes about 14% longer.
 */
export const denoLinks = { areWanted: false };

/**
 * Deno finishes a read at once if it can. Other links tell of a hang-up only in a later turn of the event loop, by when
 * their user has acted on the connection or on the last data.
 */
const nextTurn = () => new Promise((resolve) => setTimeout(resolve, 0));

/** A Link over Deno's own TCP connections. */
export class DenoLink extends Link {
  readonly #connection: DenoConnection;
  #unsent: Uint8Array[] = [];
  #unsentSize = 0;
  #isSending = false;
  #owesDrain = false;
  #isEnding = false;
  #pause: PromiseWithResolvers<void> | undefined;

  static async connect(hostname: string, port: number, signal: AbortSignal): Promise<DenoLink> {
    return new DenoLink(await Deno.connect({ hostname, port, signal }));
  }

  private constructor(connection: DenoConnection) {
    super();
    this.#connection = connection;
    connection.setNoDelay(true);
    this.#receiveAll().catch((error) => this.#fail(error));
  }

  write(bytes: Uint8Array): boolean {
    if (this.isClosed || this.#isEnding) return true;
    this.#unsent.push(bytes);
    this.#unsentSize += bytes.length;
    this.#owesDrain ||= this.#unsentSize >= HIGH_WATER_MARK;
    this.#startSending();
    return !this.#owesDrain;
  }

  pause(): void {
    this.#pause ??= Promise.withResolvers();
  }

  resume(): void {
    this.#pause?.resolve();
    this.#pause = undefined;
  }

  protected endWrites(): void {
    if (this.#isEnding) return;
    this.#isEnding = true;
    this.#startSending();
  }

  protected release(): void {
    this.#unsent = [];
    this.#connection.close();
    this.resume();
  }

  async #receiveAll(): Promise<void> {
    let room = new Uint8Array(0);
    while (!this.isClosed) {
      if (room.length < READ_SIZE / 4) room = Buffer.allocUnsafeSlow(READ_SIZE);
      const size = await this.#connection.read(room);
      if (size === null) await nextTurn();
      while (this.#pause) await this.#pause.promise;
      if (this.isClosed) return;
      if (size === null) return this.ended();
      this.received(room.subarray(0, size));
      room = room.subarray(size);
    }
  }

  #startSending(): void {
    if (this.#isSending) return;
    this.#isSending = true;
    this.#sendAll().catch((error) => this.#fail(error));
  }

  async #fail(error: Error): Promise<void> {
    if (this.isClosed) return;
    await nextTurn();
    this.destroy(error);
  }

  async #sendAll(): Promise<void> {
    while (this.#unsent.length > 0) {
      const pieces = this.#unsent.splice(0);
      const bytes = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
      for (let done = 0; done < bytes.length; ) done += await this.#connection.write(bytes.subarray(done));
      this.#unsentSize -= bytes.length;
    }
    if (this.#isEnding) {
      await this.#connection.closeWrite();
      return this.linger();
    }
    this.#isSending = false;
    if (!this.#owesDrain) return;
    this.#owesDrain = false;
    this.drained();
  }
}
