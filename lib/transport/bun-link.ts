import type { Socket } from "bun";
import { Link } from "./link.ts";

type Target = { hostname: string; port: number } | { unix: string };

/** A Link over Bun's own sockets, which start and run faster there than `node:net`. */
export class BunLink extends Link {
  #socket: Socket | undefined;
  #unsent: Uint8Array[] = [];
  #ending = false;

  static async connect(target: Target): Promise<BunLink> {
    const link = new BunLink();
    link.#socket = await Bun.connect({
      ...(target as { unix: string }),
      allowHalfOpen: true,
      socket: {
        data: (_, chunk) => link.received(chunk),
        drain: () => link.#sendRest(),
        end: () => link.ended(),
        close: (_, error) => link.destroy(error ?? undefined),
        error: (_, error) => link.destroy(error),
      },
    });
    link.#socket.setNoDelay(true);
    return link;
  }

  write(bytes: Uint8Array): boolean {
    const taken = this.#offer(bytes, bytes.length);
    if (taken < bytes.length) this.#unsent.push(bytes.subarray(taken));
    return taken === bytes.length;
  }

  override writeCopy(buffer: Uint8Array, size: number): boolean {
    const taken = this.#offer(buffer, size);
    if (taken < size) this.#unsent.push(new Uint8Array(buffer.subarray(taken, size)));
    return taken === size;
  }

  pause(): void {
    this.#socket?.pause();
  }

  resume(): void {
    this.#socket?.resume();
  }

  override reset(): void {
    if (!this.isClosed) this.#socket?.terminate();
    this.destroy();
  }

  protected endWrites(): void {
    if (this.#ending) return;
    this.#ending = true;
    if (this.#unsent.length === 0) this.#sendRest();
  }

  protected release(): void {
    this.#unsent = [];
    this.#socket?.close();
  }

  /** How many of the first `size` bytes need not be kept for later. A link that is ending drops them all. */
  #offer(buffer: Uint8Array, size: number): number {
    if (this.isClosed || this.#ending) return size;
    return this.#unsent.length > 0 ? 0 : Math.max(0, this.#socket?.write(buffer, 0, size) ?? 0);
  }

  #sendRest(): void {
    for (const unsent = this.#unsent; unsent.length > 0; unsent.shift()) {
      const written = Math.max(0, this.#socket?.write(unsent[0]) ?? 0);
      if (written === unsent[0].length) continue;
      unsent[0] = unsent[0].subarray(written);
      return;
    }
    if (!this.#ending) this.drained();
    else {
      this.#socket?.shutdown();
      this.linger();
    }
  }
}
