import { Buffer } from "node:buffer";
import { inputError, protocolError } from "../../base/error.ts";
import { headerTooLarge, MAX_HEADER_SIZE, tooLarge } from "../../base/limits.ts";
import { ByteQueue } from "../../codec/byte-queue.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import type { CodecOptions } from "../protocol.ts";

const LINE_FEED = 0x0a;
const HEADER_LINE = /^([\w-]+):(.*)$/;
const PRINTABLE = /^[ -~]+$/;
const HEADER_START = /[A-Za-z]/;

/**
 * Puts a header before one line of JSON. Go's readers hang up on a line feed after the body, on another spelling
 * of the name, and on a Content-Type that they do not expect.
 */
export function frame(line: Uint8Array, contentType: string | undefined): Uint8Array {
  if (contentType !== undefined && !PRINTABLE.test(contentType))
    throw inputError(`bad content type ${JSON.stringify(contentType)}`, "write one such as application/json");
  const body = line.subarray(0, -1);
  const typeLine = contentType === undefined ? "" : `Content-Type: ${contentType}\r\n`;
  return Buffer.concat([Buffer.from(`Content-Length: ${body.length}\r\n${typeLine}\r\n`), body]);
}

/** Calls `handle` with the body of each message, however the chunks are cut. */
export class LspReader {
  /** The last `Content-Type` that the peer sent. */
  contentType: string | undefined;
  readonly #queue = new ByteQueue();
  readonly #maxSize: number;
  readonly #handle: (body: Uint8Array) => void;
  /** How much of the queue is known to hold no line feed. */
  #searched = 0;
  #headerSize = 0;
  #length: number | undefined;
  #isInBody = false;

  constructor({ maxMessageSize }: CodecOptions, handle: (body: Uint8Array) => void) {
    this.#maxSize = maxMessageSize;
    this.#handle = handle;
  }

  get midRequest(): boolean {
    return this.#headerSize > 0 || this.#queue.size > 0;
  }

  receive(chunk: Uint8Array): void {
    this.#queue.push(chunk);
    while (this.#readHeader() && this.#queue.size >= (this.#length as number)) {
      const body = this.#queue.take(this.#length as number);
      this.#headerSize = 0;
      this.#length = undefined;
      this.#isInBody = false;
      this.#handle(body);
    }
  }

  /** Whether the whole header has been read. */
  #readHeader(): boolean {
    while (!this.#isInBody) {
      const line = this.#nextLine();
      if (line === undefined) return false;
      if (line !== "") this.#readField(line);
      else if (this.#length === undefined) throw protocolError("a message's header has no Content-Length");
      else this.#isInBody = true;
    }
    return true;
  }

  #nextLine(): string | undefined {
    const queue = this.#queue;
    const unread = queue.bytes.subarray(queue.start, queue.end);
    if (unread.length === 0) return undefined;
    // Unframed JSON may have no line feed to wait for.
    if (this.#headerSize === 0 && !HEADER_START.test(String.fromCharCode(unread[0])))
      throw protocolError("the message does not start with a Content-Length header");
    const end = unread.indexOf(LINE_FEED, this.#searched);
    const size = this.#headerSize + (end < 0 ? unread.length : end + 1);
    if (size > MAX_HEADER_SIZE) throw headerTooLarge("a message's header", size, MAX_HEADER_SIZE);
    this.#searched = end < 0 ? unread.length : 0;
    if (end < 0) return undefined;
    this.#headerSize = size;
    return queue
      .take(end + 1)
      .toString("latin1")
      .trimEnd();
  }

  #readField(line: string): void {
    const [, name, value] = HEADER_LINE.exec(line) ?? [];
    if (name === undefined) throw protocolError("a line of a message's header is not a field");
    if (name.toLowerCase() === "content-type" && PRINTABLE.test(value)) this.contentType = value.trim();
    if (name.toLowerCase() !== "content-length") return;
    if (this.#length !== undefined) throw protocolError("a message has two Content-Length headers");
    if (!/^\d{1,15}$/.test(value.trim())) throw protocolError("bad Content-Length");
    this.#length = Number(value);
    if (this.#length > this.#maxSize) throw tooLarge("a JSON message", this.#length, this.#maxSize);
  }
}

/** Decodes each body as JSON, and throws on one that is not. */
export function messageReader(options: CodecOptions, handle: (message: unknown) => void): LspReader {
  return new LspReader(options, (body) => handle(JSON_PAYLOAD.decode(body, options)));
}
