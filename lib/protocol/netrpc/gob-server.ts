import { GobDecoder } from "../../codec/gob/decoder.ts";
import { GobValueWriter } from "../../codec/gob/value-writer.ts";
import { messageOf } from "../../error.ts";
import { MAX_HEADER_SIZE } from "../../limits.ts";
import { conform } from "../../value/conform.ts";
import { inferType } from "../../value/infer.ts";
import { EMPTY_STRUCT, type GoType } from "../../value/types.ts";
import type { CodecOptions, Failure, IncomingCall, ServerCodec, ServerHost } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { asHeader, type Header, MessageWriter, REQUEST_HEADER, RESPONSE_HEADER } from "./gob-header.ts";
import { goErrorText } from "./refusal.ts";

class GobCall implements IncomingCall {
  readonly method: string;
  readonly args: unknown;
  readonly unreadable: string | undefined;
  readonly #server: GobServer;
  readonly #header: Header;

  constructor(server: GobServer, header: Header, args: unknown, unreadable?: string) {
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
    this.#server.respond(this.method, this.#header, {}, EMPTY_STRUCT, goErrorText(this.method, failure));
  }
}

export class GobServer implements ServerCodec {
  peerNeedsNoSchema = false;
  readonly #wire: Wire;
  readonly #host: ServerHost;
  readonly #decoder: GobDecoder;
  readonly #body: GobValueWriter;
  readonly #messages: MessageWriter;
  #header: Header | undefined;

  constructor(wire: Wire, host: ServerHost, options: CodecOptions) {
    this.#wire = wire;
    this.#host = host;
    this.#decoder = new GobDecoder(options);
    this.#body = new GobValueWriter(options.maxMessageSize);
    this.#messages = new MessageWriter(this.#body, wire.out, RESPONSE_HEADER);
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

  respond(method: string, { Seq }: Header, value: unknown, type: GoType, error?: string): void {
    this.#body.stage(value, type);
    this.#messages.write(method, Seq, error);
    this.#wire.commit();
  }

  #nextCall(): GobCall | undefined {
    if (!this.#header) {
      const item = this.#decoder.next(MAX_HEADER_SIZE);
      if (!item) return undefined;
      this.#header = asHeader(item);
      this.peerNeedsNoSchema = item.type.name === REQUEST_HEADER.name;
    }
    try {
      const body = this.#decoder.next();
      return body && new GobCall(this, this.#header, body.value);
    } catch (error) {
      if (!this.#decoder.broken) return new GobCall(this, this.#header, undefined, messageOf(error));
      // Say why before hanging up.
      this.respond("", this.#header, {}, EMPTY_STRUCT, messageOf(error));
      throw error;
    }
  }
}
