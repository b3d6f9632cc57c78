import { Buffer } from "node:buffer";
import { amend, toRpcError } from "../../base/error.ts";
import { MAX_HEADER_SIZE, refusalText, tooLarge } from "../../base/limits.ts";
import { GobDecoder, type GobValue } from "../../codec/gob/decoder.ts";
import { conform } from "../../value/conform/conform.ts";
import { inferType } from "../../value/conform/infer.ts";
import { EMPTY_STRUCT, type GoType } from "../../value/type/types.ts";
import type { CodecOptions, Failure, IncomingCall, ServerCodec, ServerHost } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { asHeader, type GobHeader, REQUEST_HEADER, RESPONSE_HEADER } from "./gob-header.ts";
import { MessageWriter } from "./gob-writer.ts";
import { goErrorText } from "./refusal.ts";

/** At most what a header takes besides its two texts. */
const HEADER_OVERHEAD = 32;

class GobCall implements IncomingCall {
  readonly method: string;
  readonly args: unknown;
  readonly unreadable: string | undefined;
  readonly #server: GobServer;
  readonly #header: GobHeader;

  constructor(server: GobServer, header: GobHeader, args: unknown, unreadable?: string) {
    this.#server = server;
    this.#header = header;
    this.method = String(header.ServiceMethod ?? "");
    this.args = args;
    this.unreadable = unreadable;
  }

  reply(value: unknown, declared: GoType | undefined): void {
    const type = declared ?? inferType(value, this.#server.peerNeedsNoSchema);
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

export class GobServer implements ServerCodec {
  peerNeedsNoSchema = false;
  readonly maxMessageSize: number;
  readonly #wire: Wire;
  readonly #host: ServerHost;
  readonly #decoder: GobDecoder;
  readonly #messages: MessageWriter;
  #header: GobHeader | undefined;

  constructor(wire: Wire, host: ServerHost, options: CodecOptions) {
    this.#wire = wire;
    this.#host = host;
    this.maxMessageSize = options.maxMessageSize;
    this.#decoder = new GobDecoder(options);
    this.#messages = new MessageWriter(wire.out, RESPONSE_HEADER, options.maxMessageSize);
  }

  get midRequest(): boolean {
    return this.#header !== undefined || this.#decoder.incomplete;
  }

  receive(chunk: Uint8Array): void {
    this.#decoder.push(chunk);
    for (let call = this.#nextCall(); call; call = this.#nextCall()) {
      this.#header = undefined;
      this.#host.dispatch(call);
    }
  }

  respond(method: string, { Seq }: GobHeader, value: unknown, type: GoType, error?: string): void {
    this.#messages.stage(value, type);
    this.#messages.write(method, Seq, error);
    this.#wire.commit();
  }

  #nextHeader(): GobValue | undefined {
    try {
      return this.#decoder.next(MAX_HEADER_SIZE);
    } catch (error) {
      // No flag lifts the limit on a header.
      throw amend(toRpcError(error, "protocol"), { hint: undefined });
    }
  }

  #nextCall(): GobCall | undefined {
    if (!this.#header) {
      const item = this.#nextHeader();
      if (!item) return undefined;
      this.#header = asHeader(item);
      this.peerNeedsNoSchema = item.type.name === REQUEST_HEADER.name;
    }
    try {
      const declared = this.#host.argumentTypeOf?.(String(this.#header.ServiceMethod ?? ""));
      const body = this.#decoder.next(undefined, declared);
      return body && new GobCall(this, this.#header, body.value);
    } catch (error) {
      if (!this.#decoder.broken) return new GobCall(this, this.#header, undefined, refusalText(error));
      // Say why before hanging up.
      this.respond("", this.#header, {}, EMPTY_STRUCT, refusalText(error));
      throw error;
    }
  }
}
