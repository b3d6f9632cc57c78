import { provenNotRun, RpcError, toRpcError } from "../base/error.ts";
import { placeOf } from "./address.ts";
import { type Endpoint, headFor } from "./endpoint.ts";
import { exchange, type Fetched } from "./http-client.ts";
import { HttpReader, keepsAlive } from "./http-message.ts";
import { refusal } from "./http-refusal.ts";
import { Link } from "./link.ts";
import { explainDenial, followRedirect, isRedirect } from "./redirect.ts";

const JSON_HEADERS = { "Content-Type": "application/json", Accept: "application/json" };
/** A server may redirect every request to a new origin. */
const MAX_ORIGINS_KEPT = 8;
const CHALLENGES = new Map([
  [401, "www-authenticate"],
  [407, "proxy-authenticate"],
]);

interface HttpSocket {
  link: Link;
  reader: HttpReader;
}

export interface PostOptions {
  endpoint: Endpoint;
  maxMessageSize: number;
  open(endpoint: Endpoint): Promise<Link>;
  onTrace?(message: string): void;
}

export interface Answer extends Fetched {
  /** The error for an answer that holds no reply. */
  refusal(): RpcError;
}

/** A socket that has shown a client certificate is not shared with a request that may not show one. */
function originOf({ address, isForeign }: Endpoint): string {
  return `${isForeign} ${address.tls} ${placeOf(address)}`;
}

function stageOf({ path, address }: Endpoint): string {
  return `POST ${path} at ${placeOf(address)} failed`;
}

/** A handler can answer any status after its work. Only a challenge says that the request was not applied. */
function refusalOf({ head, status, body }: Fetched, endpoint: Endpoint): RpcError {
  const { address, path, visited } = endpoint;
  const error = explainDenial(refusal(stageOf(endpoint), head, body, address, path), endpoint);
  const isChallenge = head.headers.has(CHALLENGES.get(status) ?? "");
  return isChallenge && visited.length === 0 ? provenNotRun(error) : error;
}

/**
 * Messages as HTTP POSTs over kept-alive sockets, one for each request in flight. Unlike a general HTTP
 * client, it never repeats a request whose socket turned out to be closed.
 */
export class PostLink extends Link {
  readonly #options: PostOptions;
  /** By origin. */
  readonly #idle = new Map<string, HttpSocket[]>();
  readonly #all = new Set<Link>();

  constructor(first: Link, options: PostOptions) {
    super();
    this.#options = options;
    this.#keep(this.#adopt(first), options.endpoint);
  }

  /** Follows redirects. A failure before the request has left is `provenNotRun`. `signal` gives up on it. */
  async post(body: Uint8Array, signal: AbortSignal): Promise<Answer> {
    let { endpoint } = this.#options;
    let response = await this.#postTo(endpoint, body, signal);
    while (isRedirect(response.head)) {
      endpoint = followRedirect(endpoint, response.head, stageOf(endpoint));
      this.#options.onTrace?.(`redirected to ${endpoint.path} at ${placeOf(endpoint.address)}`);
      response = await this.#postTo(endpoint, body, signal);
    }
    return { ...response, refusal: () => refusalOf(response, endpoint) };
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

  async #postTo(endpoint: Endpoint, body: Uint8Array, signal: AbortSignal): Promise<Fetched> {
    let head: Uint8Array;
    let socket: HttpSocket;
    try {
      head = headFor("POST", endpoint, JSON_HEADERS, { "Content-Length": `${body.length}` });
      socket = this.#reusable(endpoint) ?? this.#adopt(await this.#options.open(endpoint));
    } catch (thrown) {
      const error = toRpcError(thrown, "connection");
      throw endpoint.visited.length === 0 ? provenNotRun(error) : error;
    }
    const abandon = () => socket.link.destroy();
    signal.addEventListener("abort", abandon);
    try {
      if (signal.aborted || this.isClosed) throw new RpcError("cancelled", "the call was cancelled");
      const response = await exchange(socket.reader, [head, body], {
        stage: stageOf(endpoint),
        address: endpoint.address,
        maxSize: this.#options.maxMessageSize,
      });
      if (keepsAlive(response.head.line[0], response.head.headers)) this.#keep(socket, endpoint);
      else abandon();
      return response;
    } catch (error) {
      abandon();
      throw error;
    } finally {
      signal.removeEventListener("abort", abandon);
    }
  }

  #adopt(link: Link): HttpSocket {
    this.#all.add(link);
    void link.closed().then(() => this.#all.delete(link));
    return { link, reader: new HttpReader(link) };
  }

  #keep(socket: HttpSocket, endpoint: Endpoint): void {
    const origin = originOf(endpoint);
    if (!this.#idle.has(origin) && this.#idle.size < MAX_ORIGINS_KEPT) this.#idle.set(origin, []);
    const idle = this.#idle.get(origin);
    if (idle) idle.push(socket);
    else socket.link.destroy();
  }

  #reusable(endpoint: Endpoint): HttpSocket | undefined {
    const idle = this.#idle.get(originOf(endpoint)) ?? [];
    for (let socket = idle.pop(); socket; socket = idle.pop()) {
      if (socket.reader.quiet) return socket;
      socket.link.destroy();
    }
    return undefined;
  }
}
