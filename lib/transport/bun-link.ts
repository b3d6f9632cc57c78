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
    if (this.isClosed || this.#ending) return true;
    const written = this.#unsent.length > 0 ? 0 : Math.max(0, this.#socket?.write(bytes) ?? 0);
    if (written < bytes.length) this.#unsent.push(bytes.subarray(written));
    return written === bytes.length;
  }

  override writeCopy(buffer: Uint8Array, size: number): boolean {
    if (this.isClosed || this.#ending || this.#unsent.length > 0) return super.writeCopy(buffer, size);
    const written = Math.max(0, this.#socket?.write(buffer, 0, size) ?? 0);
    if (written < size) this.#unsent.push(new Uint8Array(buffer.subarray(written, size)));
    return written === size;
  }

  pause(): void {
    this.#socket?.pause();
  }

  resume(): void {
    this.#socket?.resume();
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
