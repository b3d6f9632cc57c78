import { clearTimeout, setTimeout } from "node:timers";
import { RpcError } from "../../base/error.ts";
import { MAX_TIMER_MS } from "../../base/limits.ts";
import type { Link } from "../link.ts";
import { YamuxSession } from "./session.ts";

export interface AcceptorOptions {
  onStream(stream: Link): void;
  onError(error: Error): void;
  /** Milliseconds that a session may have no stream. */
  idleTimeout: number | undefined;
}

/** The server's side of the yamux sessions of one listener. */
export class YamuxAcceptor {
  readonly #options: AcceptorOptions;
  readonly #sessions = new Set<YamuxSession>();

  constructor(options: AcceptorOptions) {
    this.#options = options;
  }

  accept(socket: Link): void {
    const { onStream, onError, idleTimeout } = this.#options;
    let idleTimer: ReturnType<typeof setTimeout> | undefined;
    const closeIfIdle = () => session.streamCount === 0 && void session.close();
    const onIdle = () => {
      clearTimeout(idleTimer);
      if (idleTimeout) idleTimer = setTimeout(closeIfIdle, Math.min(idleTimeout, MAX_TIMER_MS));
    };
    const session: YamuxSession = new YamuxSession(socket, "server", { onStream, onIdle });
    this.#sessions.add(session);
    onIdle();
    void session.closed().then(() => {
      clearTimeout(idleTimer);
      this.#sessions.delete(session);
      if (session.failure instanceof RpcError) onError(session.failure);
    });
  }

  /** Refuses new streams. Resolves when every session has closed, which each does with its last stream. */
  async drain(): Promise<void> {
    const sessions = [...this.#sessions];
    for (const session of sessions) session.drain();
    await Promise.all(sessions.map((session) => session.closed()));
  }
}
