import { protocolError } from "../base/error.ts";
import type { SeenResponse, Side } from "../protocol/watching.ts";
import { decodeBody } from "../transport/content-encoding.ts";
import { EndOfStream, type HttpHead, HttpReader } from "../transport/http-message.ts";
import { Link } from "../transport/link.ts";
import { asBuffer } from "../value/data/bytes.ts";
import type { CallTracker } from "./call-tracker.ts";
import {
  CANNOT_DECODE,
  type LayerWatcher,
  type WatchContext,
  watchStream,
  withoutThrowing,
} from "./layer-watcher.ts";

const SWITCHING_PROTOCOLS = 101;
const WITHOUT_BODY = [SWITCHING_PROTOCOLS, 204, 304];

/** One direction of a connection as a link that can only be read. Its source cannot be paused, so it has a limit. */
class CopiedLink extends Link {
  readonly #maxUnread: number;
  #unread: number | undefined;

  constructor(maxUnread: number) {
    super();
    this.#maxUnread = maxUnread;
  }

  feed(chunk: Uint8Array): void {
    if (this.isClosed) return;
    if (this.#unread !== undefined) this.#unread += chunk.length;
    if ((this.#unread ?? 0) > this.#maxUnread) throw protocolError("one side is too far ahead of the other");
    this.received(chunk);
  }

  write(): boolean {
    return true;
  }

  pause(): void {
    this.#unread ??= 0;
  }

  resume(): void {
    this.#unread = undefined;
  }

  protected endWrites(): void {}

  protected release(): void {}
}

/** Follows HTTP/1 on one connection: request after request, until one of them opens a stream. */
export class HttpWatcher implements LayerWatcher {
  readonly #context: WatchContext;
  readonly #links: Record<Side, CopiedLink>;
  readonly #requests: HttpReader;
  readonly #responses: HttpReader;
  #stream: LayerWatcher | undefined;
  #whyEnded = CANNOT_DECODE;
  readonly #reading: Promise<void>;

  constructor(context: WatchContext) {
    const { maxMessageSize } = context.options;
    this.#context = context;
    this.#links = { client: new CopiedLink(maxMessageSize), server: new CopiedLink(maxMessageSize) };
    this.#requests = new HttpReader(this.#links.client);
    this.#responses = new HttpReader(this.#links.server);
    this.#reading = this.#readAll();
  }

  readonly client = (chunk: Uint8Array) => this.#links.client.feed(chunk);
  readonly server = (chunk: Uint8Array) => this.#links.server.feed(chunk);

  async finish(why: string): Promise<void> {
    this.#whyEnded = why;
    this.#closeLinks();
    await this.#reading;
    await this.#stream?.finish(why);
  }

  #closeLinks(): void {
    for (const link of Object.values(this.#links)) link.destroy();
  }

  async #readAll(): Promise<void> {
    try {
      while (!this.#stream) await this.#readExchange();
    } catch (error) {
      if (!(error instanceof EndOfStream)) this.#context.cannotDecode(error);
      this.#closeLinks();
    }
  }

  async #readExchange(): Promise<void> {
    const head = await this.#requests.readHead();
    const body = await this.#requests.readBody(head, this.#context.options.maxMessageSize);
    const tracker = this.#context.newTracker();
    try {
      const readReplies = await this.#readCalls(head, body, tracker);
      const { line, ...response } = await this.#readResponse(head);
      if (opensStream(head, response.status)) return await this.#openStream(response);
      await this.#tolerating(async () => {
        const inflated = await this.#inflate({ line, headers: response.headers }, response.body);
        try {
          readReplies?.({ ...response, body: inflated });
        } finally {
          if (response.status >= 300) tracker.failAll(refusalOf(line, inflated, head), response.status);
        }
      });
      tracker.finish(`never answered: the response (HTTP ${response.status}) held no reply to it`);
    } catch (error) {
      // Requests that were sent ahead of this one's answer are still to be shown.
      if (!(error instanceof EndOfStream)) throw error;
    } finally {
      tracker.finish(this.#whyEnded);
    }
  }

  #readCalls(head: HttpHead, body: Uint8Array, tracker: CallTracker) {
    const { watching, options } = this.#context;
    const [method, path] = head.line;
    return this.#tolerating(async () => {
      const request = { method, path, headers: head.headers, body: await this.#inflate(head, body) };
      const readReplies = watching.http?.(request, tracker, options);
      if (!readReplies && method === "POST") throw protocolError("a POST holds no call");
      return readReplies;
    });
  }

  /** HTTP says where each body ends, so one that cannot be read harms no other. */
  async #tolerating<T>(read: () => Promise<T>): Promise<T | undefined> {
    try {
      return await read();
    } catch (error) {
      this.#context.cannotDecode(error);
      return undefined;
    }
  }

  #inflate(head: HttpHead, body: Uint8Array): Promise<Uint8Array> {
    return decodeBody(head, asBuffer(body), this.#context.options.maxMessageSize);
  }

  async #readResponse(request: HttpHead): Promise<SeenResponse & HttpHead> {
    for (;;) {
      const head = await this.#responses.readHead();
      const status = Number(head.line[1]);
      if (!head.line[0].startsWith("HTTP/")) throw protocolError("the server did not answer in HTTP");
      if (status < 200 && status !== SWITCHING_PROTOCOLS) continue;
      const hasNoBody =
        request.line[0] === "HEAD" || WITHOUT_BODY.includes(status) || opensStream(request, status);
      if (hasNoBody) return { ...head, status, body: new Uint8Array() };
      const body = await this.#responses.readBody(head, this.#context.options.maxMessageSize, true);
      return { ...head, status, body };
    }
  }

  async #openStream({ status, headers }: SeenResponse): Promise<void> {
    let layer = watchStream(this.#context);
    if (status === SWITCHING_PROTOCOLS)
      layer = (await import("./watch-websocket.ts")).watchWebSocket(layer, headers, this.#context.options);
    const stream = withoutThrowing(layer, this.#context);
    this.#stream = stream;
    this.#requests.release();
    this.#links.client.listen({ data: stream.client, close() {} });
    this.#responses.release();
    this.#links.server.listen({ data: stream.server, close() {} });
  }
}

function opensStream({ line: [method] }: HttpHead, status: number): boolean {
  return status === SWITCHING_PROTOCOLS || (method === "CONNECT" && status >= 200 && status < 300);
}

/** What a response that holds no reply says, without the credentials that a server may quote in it. */
function refusalOf([, status, reason]: HttpHead["line"], body: Uint8Array, request: HttpHead): string {
  const credentials = ["authorization", "proxy-authorization", "cookie"].flatMap(
    (name) => request.headers.get(name)?.replace(/^(Basic|Bearer) +/i, "") || [],
  );
  let text = asBuffer(body).toString();
  for (const secret of credentials) text = text.replaceAll(secret, "***");
  return text.trim() || `HTTP ${status} ${reason}`;
}
