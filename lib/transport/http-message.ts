import { Buffer } from "node:buffer";
import { inputError, protocolError } from "../base/error.ts";
import { MAX_HEADER_SIZE, tooLarge } from "../base/limits.ts";
import { ByteQueue } from "../codec/byte-queue.ts";
import type { Link } from "./link.ts";

// HTTP libraries refuse Go's CONNECT exchange, whose lines end in a bare LF, and cannot share a port with a
// binary protocol. So the little HTTP/1 that is needed is read and written here.

export interface HttpHead {
  /** The three parts of the first line. */
  line: [string, string, string];
  /** By lower-case name. */
  headers: Map<string, string>;
}

export interface HttpRequest {
  method: string;
  path: string;
  headers: Map<string, string>;
  body: Uint8Array;
}

export interface HttpResponse {
  status: number;
  headers?: Record<string, string>;
  body?: Uint8Array | string;
}

export type Headers = Record<string, string>;

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const READ_AHEAD = 256 * 1024;

export function isToken(text: string): boolean {
  return TOKEN.test(text);
}

/** Fails with an input error if a header could break out of its line. */
export function formatHead(line: string, headers: Headers): Buffer {
  let text = `${line}\r\n`;
  for (const [name, value] of Object.entries(headers)) {
    if (!TOKEN.test(name)) throw inputError(`bad header name ${JSON.stringify(name)}`);
    if (/[\0\r\n]/.test(value)) throw inputError(`the header ${name} holds a line break`);
    text += `${name}: ${value}\r\n`;
  }
  return Buffer.from(`${text}\r\n`);
}

/** `defaults`, less those that `given` also names in any case, and `given`. */
export function mergeHeaders(defaults: Headers, given: Headers = {}): Headers {
  const names = new Set(Object.keys(given).map((name) => name.toLowerCase()));
  return {
    ...Object.fromEntries(Object.entries(defaults).filter(([name]) => !names.has(name.toLowerCase()))),
    ...given,
  };
}

/** Whether a header that is a list, such as `Connection`, has this lower-case item in any case. */
export function listsItem(header: string | undefined, item: string): boolean {
  return header?.split(",").some((each) => each.trim().toLowerCase() === item) ?? false;
}

export function keepsAlive(version: string, headers: Map<string, string>): boolean {
  return version === "HTTP/1.1" && !listsItem(headers.get("connection"), "close");
}

/** A request's target may be a whole URL, whose host then outranks the `Host` header (RFC 9112, 3.2.2). */
export function requestOf(method: string, target: string, headers: Map<string, string>) {
  const [, host, rest] = /^(?:http|ws)s?:\/\/([^/?@]+)\/?(.*)$/i.exec(target) ?? [];
  if (host === undefined) return { method, path: target, headers };
  return { method, path: `/${rest}`, headers: new Map(headers).set("host", host) };
}

/** The link ended before a whole message. */
export class EndOfStream extends Error {
  /** Whether any byte had arrived. */
  readonly started: boolean;

  constructor(started: boolean, cause?: Error) {
    super(cause?.message ?? "the peer hung up", { cause });
    this.started = started;
  }
}

/** Reads HTTP messages from a link, until `release` hands the link and its unread bytes on. */
export class HttpReader {
  readonly #link: Link;
  readonly #queue = new ByteQueue();
  #wake: (() => void) | undefined;
  #end: { error?: Error } | undefined;
  #started = false;
  #writable: (() => void) | undefined;

  constructor(link: Link) {
    this.#link = link;
    const end = (error?: Error) => {
      this.#end ??= { error };
      this.#wake?.();
    };
    link.listen({
      data: (chunk) => {
        this.#queue.push(chunk);
        this.#started = true;
        if (this.#wake) this.#wake();
        else if (this.#queue.size > READ_AHEAD) link.pause();
      },
      drain: () => this.#writable?.(),
      end,
      close: (error) => {
        end(error);
        this.#writable?.();
      },
    });
  }

  /** Whether nothing has arrived since the last message, not even the end. */
  get quiet(): boolean {
    return this.#queue.size === 0 && !this.#end;
  }

  release(): void {
    this.#link.detach(this.#queue.take(this.#queue.size));
    this.#link.resume();
  }

  /** Writes, and waits while the peer is not reading. */
  async write(bytes: Uint8Array): Promise<void> {
    if (this.#link.write(bytes) || this.#link.isClosed) return;
    await new Promise<void>((resolve) => {
      this.#writable = resolve;
    });
  }

  /** The next `size` bytes, left unread. */
  async peek(size: number): Promise<string> {
    const queue = this.#queue;
    while (queue.size < size) await this.#more();
    return queue.bytes.toString("latin1", queue.start, queue.start + size);
  }

  skip(size: number): void {
    this.#queue.skip(size);
  }

  async readHead(): Promise<HttpHead> {
    let room = MAX_HEADER_SIZE;
    const nextLine = async () => {
      const text = await this.#line(room);
      room -= text.length + 1;
      // RFC 9110, 5.5.
      return text.replace(/[\0\r]/g, " ");
    };
    const [, ...line] = /^(\S+) (\S+) ?(.*)$/s.exec(await nextLine()) ?? [];
    if (line.length === 0) throw protocolError("the peer's first line is not HTTP");
    const headers = new Map<string, string>();
    let name = "";
    for (let text = await nextLine(); text !== ""; text = await nextLine()) {
      // A line that starts with a blank goes on with the header before it (RFC 9112, 5.2).
      if (name !== "" && (text[0] === " " || text[0] === "\t")) {
        headers.set(name, `${headers.get(name)} ${text.trim()}`.trim());
        continue;
      }
      const colon = text.indexOf(":");
      name = text.slice(0, colon).toLowerCase();
      if (colon < 0 || !TOKEN.test(name)) throw protocolError("the peer sent a malformed HTTP header");
      const value = text.slice(colon + 1).trim();
      headers.set(name, headers.has(name) ? `${headers.get(name)}, ${value}` : value);
    }
    return { line: line as HttpHead["line"], headers };
  }

  /** With `untilEnd`, a body of no stated length runs to the end of the stream, as a response's does. */
  async readBody({ headers }: HttpHead, maxSize: number, untilEnd = false): Promise<Buffer> {
    const encoding = headers.get("transfer-encoding");
    const length = headers.get("content-length");
    if (encoding !== undefined) {
      if (!/^chunked$/i.test(encoding) || length !== undefined)
        throw protocolError("unsupported HTTP transfer encoding");
      return this.#chunks(maxSize);
    }
    // The header may come twice, if both agree.
    const [, size] = /^(\d{1,15})(?:, ?\1)*$/.exec(length ?? "0") ?? [];
    if (size === undefined) throw protocolError("bad HTTP content length");
    if (length !== undefined || !untilEnd) return this.#bytes(Number(size), maxSize);
    while (!this.#end && this.#queue.size <= maxSize) await this.#more().catch(() => {});
    return this.#bytes(this.#queue.size, maxSize);
  }

  async #chunks(maxSize: number): Promise<Buffer> {
    const body = new ByteQueue();
    for (;;) {
      const digits = /^[\da-f]{1,16}(?=$|[; \t])/i.exec(await this.#line(MAX_HEADER_SIZE))?.[0];
      if (!digits) throw protocolError("bad HTTP chunk length");
      const size = Number.parseInt(digits, 16);
      if (size === 0) break;
      if (body.size + size > maxSize) throw tooLarge("an HTTP body", body.size + size, maxSize);
      body.push(await this.#bytes(size, maxSize));
      const isWhole = (await this.peek(1)) === "\n" || (await this.peek(2)) === "\r\n";
      if (!isWhole) throw protocolError("an HTTP chunk is longer than it says");
      await this.#line(2);
    }
    for (let room = MAX_HEADER_SIZE, trailer = "?"; trailer !== ""; room -= trailer.length)
      trailer = await this.#line(room);
    return body.take(body.size);
  }

  async #bytes(size: number, maxSize: number): Promise<Buffer> {
    if (size > maxSize) throw tooLarge("an HTTP body", size, maxSize);
    while (this.#queue.size < size) await this.#more();
    return this.#queue.take(size);
  }

  async #line(room: number): Promise<string> {
    const queue = this.#queue;
    for (let searched = 0; ; await this.#more()) {
      const found = queue.bytes.subarray(queue.start, queue.end).indexOf(0x0a, searched);
      searched = queue.size;
      if ((found < 0 ? searched : found) > room) {
        throw protocolError(`the HTTP head is over the limit of ${MAX_HEADER_SIZE} bytes`);
      }
      if (found >= 0)
        return queue
          .take(found + 1)
          .toString()
          .replace(/\r?\n$/, "");
    }
  }

  async #more(): Promise<void> {
    if (this.#end) throw new EndOfStream(this.#started, this.#end.error);
    this.#link.resume();
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
    });
    this.#wake = undefined;
  }
}
