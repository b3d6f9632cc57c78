import { amend, RpcError, toRpcError } from "../error.ts";
import type { Address } from "./address.ts";
import { exchange, type Fetched, hostHeader, requestHead } from "./http-client.ts";
import { type Headers, HttpReader, keepsAlive, mergeHeaders } from "./http-message.ts";
import { Link } from "./link.ts";
import { placeOf } from "./open-socket.ts";

interface Socket {
  link: Link;
  reader: HttpReader;
}

export interface PostOptions {
  address: Address;
  path: string;
  headers: Headers | undefined;
  maxMessageSize: number;
  open(): Promise<Link>;
}

/**
 * Messages as HTTP POSTs over kept-alive sockets, one for each request in flight. Unlike a general HTTP
 * client, it never repeats a request whose socket turned out to be closed.
 */
export class PostLink extends Link {
  readonly #options: PostOptions;
  readonly #idle: Socket[];
  readonly #all = new Set<Link>();

  constructor(first: Link, options: PostOptions) {
    super();
    this.#options = options;
    this.#idle = [this.#adopt(first)];
  }

  /** Fails with an error whose `sent` says whether the request left. `signal` gives up on it. */
  async post(body: Uint8Array, signal: AbortSignal): Promise<Fetched> {
    const { address, path, headers, maxMessageSize } = this.#options;
    const defaults = {
      ...hostHeader(address),
      "Content-Type": "application/json",
      Accept: "application/json",
    };
    const head = requestHead(
      "POST",
      path,
      mergeHeaders(mergeHeaders(defaults, headers), { "Content-Length": `${body.length}` }),
    );
    const socket = this.#reusable() ?? this.#adopt(await this.#options.open());
    const abandon = () => socket.link.destroy();
    if (signal.aborted || this.isClosed) {
      abandon();
      throw new RpcError("cancelled", "the call was cancelled");
    }
    signal.addEventListener("abort", abandon);
    try {
      const response = await exchange(
        socket.reader,
        [head, body],
        `POST ${path} at ${placeOf(address)} failed`,
        maxMessageSize,
      );
      if (keepsAlive(response.head.line[0], response.head.headers)) this.#idle.push(socket);
      else abandon();
      return response;
    } catch (error) {
      abandon();
      throw amend(toRpcError(error, "connection"), { sent: true });
    } finally {
      signal.removeEventListener("abort", abandon);
    }
  }

  write(): boolean {
    throw new Error("a PostLink carries whole requests: use post");
  }

  pause(): void {}

  resume(): void {}

  protected endWrites(): void {
    this.destroy();
  }

  protected release(): void {
    for (const link of this.#all) link.destroy();
  }

  #adopt(link: Link): Socket {
    this.#all.add(link);
    void link.closed().then(() => this.#all.delete(link));
    return { link, reader: new HttpReader(link) };
  }

  #reusable(): Socket | undefined {
    for (let socket = this.#idle.pop(); socket; socket = this.#idle.pop()) {
      if (socket.reader.quiet) return socket;
      socket.link.destroy();
    }
    return undefined;
  }
}
