import { Buffer } from "node:buffer";
import { protocolError } from "../../base/error.ts";
import { MAX_HEADER_SIZE, refusalText, tooLarge } from "../../base/limits.ts";
import { conform } from "../../value/conform/conform.ts";
import { inferType } from "../../value/conform/infer.ts";
import { EMPTY_STRUCT, type GoType } from "../../value/type/types.ts";
import type { CodecOptions, Failure, IncomingCall, ServerCodec, ServerHost } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import type { GobHeader } from "./gob-header.ts";
import { MessageReader } from "./gob-reader.ts";
import { MessageWriter } from "./gob-writer.ts";
import { goErrorText } from "./refusal.ts";

/** At most what a header takes besides its two texts. */
const HEADER_OVERHEAD = 32;

export class GobCall implements IncomingCall {
  readonly method: string;
  readonly args: unknown;
  readonly unreadable: string | undefined;
  readonly #server: GobServer;
  readonly #header: GobHeader;

  constructor(server: GobServer, header: GobHeader, args: unknown, unreadable?: string) {
    this.#server = server;
    this.#header = header;
    this.method = header.method;
    this.args = args;
    this.unreadable = unreadable;
  }

  get seq(): number | bigint {
    return this.#header.seq;
  }

  reply(value: unknown, declared: GoType | undefined): void {
    // Only our own client reads a reply without a schema.
    const type = declared ?? inferType(value, this.#header.isOurs);
    this.#server.respond(this.method, this.#header, conform(value, type), type);
  }

  fail(failure: Failure): void {
    const text = goErrorText(this.method, failure);
    const size = Buffer.byteLength(this.method + text) + HEADER_OVERHEAD;
    const limit = Math.max(this.#server.maxMessageSize, MAX_HEADER_SIZE);
    if (size > limit) throw tooLarge("an error", size, limit, "input");
    this.#server.respond(this.method, this.#header, {}, EMPTY_STRUCT, text);
  }
}

interface Host extends Pick<ServerHost, "argumentTypeOf"> {
  dispatch(call: GobCall): void;
}

/** Reads requests and writes replies. On birpc, it shares its reader and its writer with a `GobClient`. */
export class GobServer implements ServerCodec {
  readonly maxMessageSize: number;
  readonly #wire: Wire;
  readonly #host: Host;
  readonly #reader: MessageReader;
  readonly #writer: MessageWriter;

  constructor(
    wire: Wire,
    host: Host,
    options: CodecOptions,
    reader = new MessageReader("client", options, MAX_HEADER_SIZE),
    writer = new MessageWriter(wire.out, "replies", options.maxMessageSize),
  ) {
    this.#wire = wire;
    this.#host = host;
    this.maxMessageSize = options.maxMessageSize;
    this.#reader = reader;
    this.#writer = writer;
  }

  get midRequest(): boolean {
    return this.#reader.midMessage;
  }

  receive(chunk: Uint8Array): void {
    this.#reader.receive(chunk, this.#readBody);
  }

  /** Reads and dispatches the request that `header` begins. False if it has not all come. */
  readRequest(header: GobHeader): boolean {
    const call = this.#nextCall(header);
    if (call) this.#host.dispatch(call);
    return call !== undefined;
  }

  #nextCall(header: GobHeader): GobCall | undefined {
    try {
      const body = this.#reader.body(this.#host.argumentTypeOf?.(header.method));
      return body && new GobCall(this, header, body.value);
    } catch (error) {
      if (!this.#reader.broken) return new GobCall(this, header, undefined, refusalText(error));
      // Say why before hanging up.
      this.respond("", header, {}, EMPTY_STRUCT, refusalText(error));
      throw error;
    }
  }

  respond(method: string, { seq }: GobHeader, value: unknown, type: GoType, error?: string): void {
    this.#writer.writeReply(method, seq, value, type, error);
    this.#wire.commit();
  }

  readonly #readBody = (header: GobHeader): boolean => {
    // A birpc client takes net/rpc's reply for a call, and refuses it.
    if (!header.isRequest)
      throw protocolError("the client sent a reply, as birpc does", "listen on birpc://");
    return this.readRequest(header);
  };
}
