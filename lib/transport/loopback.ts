import { Link } from "./link.ts";

const HIGH_WATER_MARK = 64 * 1024;

class LoopbackLink extends Link {
  override peerAddress = "loopback";
  peer: LoopbackLink = this;
  #inbox: (Uint8Array | "end" | "close")[] = [];
  #inboxSize = 0;
  #paused = false;
  #scheduled = false;
  #writing = true;

  write(bytes: Uint8Array): boolean {
    if (!this.#writing) return true;
    this.peer.#inboxSize += bytes.length;
    this.peer.#post(bytes);
    return this.peer.#inboxSize < HIGH_WATER_MARK;
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#post();
  }

  protected endWrites(): void {
    if (!this.#writing) return;
    this.#writing = false;
    this.peer.#post("end");
    this.linger();
  }

  protected release(): void {
    this.#writing = false;
    this.peer.#post("close");
    this.peer.resume();
  }

  #post(item?: Uint8Array | "end" | "close"): void {
    if (item) this.#inbox.push(item);
    if (this.#scheduled) return;
    this.#scheduled = true;
    // A turn of the event loop, as with a socket: a busy pair must not starve timers.
    setImmediate(() => this.#deliver());
  }

  #deliver(): void {
    this.#scheduled = false;
    while (!this.#paused && this.#inbox.length > 0) {
      const item = this.#inbox.shift() as Uint8Array | "end" | "close";
      if (item === "close") this.destroy();
      else if (item === "end") this.ended();
      else {
        this.#inboxSize -= item.length;
        this.received(item);
      }
    }
    if (this.#inbox.length === 0) this.peer.drained();
  }
}

/**
 * Two ends of a connection in memory, to run a client against a server with no port.
 *
 * @example
 * const [near, far] = loopbackPair();
 * server.serveConnection(far);
 * const client = await dial(near);
 */
export function loopbackPair(): [Link, Link] {
  const [near, far] = [new LoopbackLink(), new LoopbackLink()];
  near.peer = far;
  far.peer = near;
  return [near, far];
}
