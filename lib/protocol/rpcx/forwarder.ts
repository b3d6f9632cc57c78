import type { Buffer } from "node:buffer";
import { messageOf } from "../../base/error.ts";
import { ByteWriter } from "../../codec/byte-writer.ts";
import type { Link } from "../../transport/link.ts";
import { errorReplyTo, FLAG, type RpcxFrame, RpcxReader, writeFrame } from "./frame.ts";

export interface ForwarderOptions {
  /** An open link to a server of the service, or of any. It may be one that was given before. */
  linkFor(service: string | undefined): Promise<Link>;
  maxMessageSize: number;
  onNote?(message: string): void;
}

/** A heartbeat is answered even when it is marked one-way. */
const expectsReply = ({ flags }: RpcxFrame) => (flags & FLAG.heartbeat) !== 0 || (flags & FLAG.oneway) === 0;

/**
 * Passes each frame of one client, unchanged, to a server of its service, and all the servers' frames back. The
 * client numbers its requests, so replies from different servers cannot be confused.
 */
export class FrameForwarder {
  readonly #client: Link;
  readonly #options: ForwarderOptions;
  readonly #requests: RpcxReader;
  /** Each server's link, and how many replies it owes. */
  readonly #owed = new Map<Link, number>();
  #isForwarding = false;
  #hasClientEnded = false;
  #onWritable: (() => void) | undefined;

  constructor(client: Link, options: ForwarderOptions) {
    this.#client = client;
    this.#options = options;
    this.#requests = this.#newReader();
  }

  start(): void {
    this.#client.listen({
      data: (chunk) => {
        this.#requests.push(chunk);
        if (!this.#isForwarding) void this.#forwardAll();
      },
      drain: () => {
        for (const server of this.#owed.keys()) server.resume();
      },
      end: () => {
        this.#hasClientEnded = true;
        this.#finishIfDone();
      },
      close: () => {
        this.#onWritable?.();
        for (const server of this.#owed.keys()) void server.finish();
      },
    });
  }

  #newReader(): RpcxReader {
    return new RpcxReader(this.#options.maxMessageSize, Number.POSITIVE_INFINITY);
  }

  async #forwardAll(): Promise<void> {
    this.#isForwarding = true;
    this.#client.pause();
    try {
      for (let bytes = this.#requests.nextBytes(); bytes; bytes = this.#requests.nextBytes())
        await this.#forward(bytes);
    } catch (error) {
      return this.#hangUp(`a client of the cluster was dropped: ${messageOf(error)}`);
    }
    this.#isForwarding = false;
    this.#client.resume();
    this.#finishIfDone();
  }

  async #forward(bytes: Buffer): Promise<void> {
    const request = this.#requests.parse(bytes);
    let server: Link;
    try {
      server = await this.#options.linkFor(request.path || undefined);
    } catch (error) {
      return this.#refuse(request, error);
    }
    if (this.#client.isClosed) return void server.finish();
    if (!this.#owed.has(server)) this.#adopt(server);
    if (server.isClosed) return this.#refuse(request, "its server hung up");
    if (expectsReply(request)) this.#countOwed(server, 1);
    if (server.write(bytes) || server.isClosed) return;
    await new Promise<void>((resolve) => {
      this.#onWritable = resolve;
    });
  }

  /** Answers a request that reached no server, as rpcx answers one for a service that it lacks. */
  #refuse(request: RpcxFrame, reason: unknown): void {
    const text = `rpcx: can't find service ${request.path}: ${messageOf(reason)}`;
    // A request with no service is a ping. Any answer would pass for a live server, so the client is dropped.
    if (request.path === "") throw reason;
    if (!expectsReply(request)) return void this.#options.onNote?.(`a one-way call was not run: ${text}`);
    const out = new ByteWriter();
    writeFrame(out, errorReplyTo(request, text));
    this.#client.write(out.take());
  }

  #adopt(server: Link): void {
    const replies = this.#newReader();
    this.#owed.set(server, 0);
    server.listen({
      data: (chunk) => {
        replies.push(chunk);
        this.#passBack(server, replies);
      },
      drain: () => this.#onWritable?.(),
      close: () => {
        const owed = this.#owed.get(server) ?? 0;
        this.#owed.delete(server);
        this.#onWritable?.();
        // An error reply would say that the call failed. Only a lost connection says that nobody knows.
        if (owed > 0) this.#hangUp("a server hung up instead of replying, so its client was hung up on");
      },
    });
  }

  #passBack(server: Link, replies: RpcxReader): void {
    try {
      for (let bytes = replies.nextBytes(); bytes; bytes = replies.nextBytes()) {
        if (replies.parse(bytes).flags & (FLAG.response | FLAG.heartbeat)) this.#countOwed(server, -1);
        if (!this.#client.write(bytes)) server.pause();
      }
      this.#finishIfDone();
    } catch (error) {
      this.#hangUp(`a server's reply cannot be forwarded: ${messageOf(error)}`);
      server.destroy();
    }
  }

  #countOwed(server: Link, change: number): void {
    this.#owed.set(server, Math.max(0, (this.#owed.get(server) ?? 0) + change));
  }

  #finishIfDone(): void {
    if (!this.#hasClientEnded || this.#isForwarding) return;
    if ([...this.#owed.values()].every((owed) => owed === 0)) void this.#client.finish();
  }

  #hangUp(why: string): void {
    if (!this.#client.isClosed) this.#options.onNote?.(why);
    this.#client.destroy();
  }
}
