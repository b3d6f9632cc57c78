import { protocolError, RpcError, toRpcError } from "../../base/error.ts";
import { headerTooLarge, MAX_HEADER_SIZE, refusalText } from "../../base/limits.ts";
import type { PayloadCodec } from "../../codec/payload.ts";
import type { ValueSplitter } from "../../codec/value-splitter.ts";
import { endsConnection } from "../../dialect/ugorji.ts";
import type { BinaryFormat } from "../../value/conform/wire-forms.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import type { CodecOptions, Protocol } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { withinLimit } from "../wire.ts";
import { goErrorText } from "./refusal.ts";

// net/rpc in a format whose values end by themselves: each message is a header map and then a body.

export interface BodyFormat extends PayloadCodec {
  name: string;
  dialect: BinaryFormat;
  createStream(maxDepth: number | undefined): ValueSplitter;
}

/** `fault` says why the body could not be read. */
type OnMessage = (header: Fields, body: unknown, fault?: RpcError) => void;

/** Reads and writes a header map and the body after it. */
class Messages {
  readonly #wire: Wire;
  readonly #options: CodecOptions;
  readonly #maxHeaderSize: number | undefined;
  readonly #handle: OnMessage;
  readonly #format: BodyFormat;
  readonly #stream: ValueSplitter;
  #header: Fields | undefined;

  constructor(
    format: BodyFormat,
    wire: Wire,
    options: CodecOptions,
    maxHeaderSize: number | undefined,
    handle: OnMessage,
  ) {
    this.#format = format;
    this.#stream = format.createStream(options.maxDepth);
    this.#wire = wire;
    this.#options = options;
    this.#maxHeaderSize = maxHeaderSize;
    this.#handle = handle;
  }

  get midRequest(): boolean {
    return this.#header !== undefined || this.#stream.incomplete;
  }

  receive(chunk: Uint8Array): void {
    this.#stream.push(chunk);
    for (;;) {
      const header = this.#header;
      const bytes = header ? this.#nextBody(header) : this.#nextHeader();
      if (!bytes) return;
      if (header) this.#deliver(header, bytes);
      else this.#header = asHeader(this.#format.decode(bytes, this.#options), this.#format);
    }
  }

  #nextHeader(): Uint8Array | undefined {
    if (this.#maxHeaderSize) return this.#stream.next(this.#maxHeaderSize, headerTooLarge);
    return this.#stream.next(this.#options.maxMessageSize);
  }

  #nextBody(header: Fields): Uint8Array | undefined {
    try {
      return this.#stream.next(this.#options.maxMessageSize);
    } catch (error) {
      // The stream cannot go on, but this call can still be told why.
      this.#handle(header, undefined, toRpcError(error, "protocol"));
      throw error;
    }
  }

  #deliver(header: Fields, bytes: Uint8Array): void {
    this.#header = undefined;
    let body: unknown;
    let fault: RpcError | undefined;
    try {
      body = this.#format.decode(bytes, this.#options);
    } catch (error) {
      fault = toRpcError(error, "protocol");
    }
    this.#handle(header, body, fault);
  }

  write(header: Fields, body: unknown): void {
    const [head, bytes] = [header, body].map((value) =>
      withinLimit(this.#format.encode(value), this.#options),
    );
    this.#wire.out.append(head);
    this.#wire.send(bytes);
  }
}

export function asHeader(value: unknown, format: BodyFormat): Fields {
  if (isRecord(value) && (typeof value.Seq === "number" || typeof value.Seq === "bigint")) return value;
  throw protocolError(`the peer did not send a net/rpc header in ${format.name}`);
}

export function headerAndBodyCodecs(format: BodyFormat): Pick<Protocol, "client" | "server"> {
  return {
    client(wire, events, options) {
      // A reply's header holds the error text, which may be long.
      const messages = new Messages(format, wire, options, undefined, ({ Seq, Error: text }, body, fault) => {
        if (text && endsConnection(String(text))) events.retire?.();
        if (text) events.fail(Number(Seq), new RpcError("remote", String(text)));
        else if (fault) events.fail(Number(Seq), fault);
        else events.reply(Number(Seq), body);
      });
      return {
        receive: (chunk) => messages.receive(chunk),
        send: ({ seq, method, args }) => messages.write({ ServiceMethod: method, Seq: seq }, args),
      };
    },
    server(wire, host, options) {
      const dispatch: OnMessage = ({ ServiceMethod, Seq }, args, fault) => {
        const method = String(ServiceMethod ?? "");
        const respond = (body: unknown, text: string) =>
          messages.write({ ServiceMethod: method, Seq, Error: text }, body);
        host.dispatch({
          method,
          args,
          unreadable: fault && refusalText(fault),
          dialect: format.dialect,
          reply: (value) => respond(value, ""),
          fail: (failure) => respond({}, goErrorText(method, failure)),
        });
      };
      const messages = new Messages(format, wire, options, MAX_HEADER_SIZE, dispatch);
      return messages;
    },
  };
}
