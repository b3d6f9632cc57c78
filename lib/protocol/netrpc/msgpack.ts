import { decodeMsgpack } from "../../codec/msgpack/decode.ts";
import { encodeMsgpack } from "../../codec/msgpack/encode.ts";
import { NEVER_USED } from "../../codec/msgpack/formats.ts";
import { MsgpackStream } from "../../codec/msgpack/stream.ts";
import { protocolError, RpcError, toRpcError } from "../../error.ts";
import { headerTooLarge, MAX_HEADER_SIZE, refusalText } from "../../limits.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { withinLimit } from "../outgoing.ts";
import type { CodecOptions, Protocol } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { DEBUG_PAGE, GO_RPC_HTTP } from "./gob.ts";
import { DECODING, UNDECODABLE } from "./msgpack-decoders.ts";
import { CONSUL_OUTLINE, MSGPACK_OUTLINE, NOMAD_OUTLINE } from "./outlines.ts";
import { goErrorText } from "./refusal.ts";

/** `fault` says why the body could not be read. */
type Handle = (header: Fields, body: unknown, fault?: RpcError) => void;

/** Reads and writes a header map and the body after it. */
class Messages {
  readonly #wire: Wire;
  readonly #options: CodecOptions;
  readonly #maxHeaderSize: number | undefined;
  readonly #handle: Handle;
  readonly #stream = new MsgpackStream();
  #header: Fields | undefined;

  constructor(wire: Wire, options: CodecOptions, maxHeaderSize: number | undefined, handle: Handle) {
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
      this.#header = header ? undefined : asHeader(decodeMsgpack(bytes, this.#options));
      if (header) this.#deliver(header, bytes);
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
    let body: unknown;
    let fault: RpcError | undefined;
    try {
      body = decodeMsgpack(bytes, this.#options);
    } catch (error) {
      fault = toRpcError(error, "protocol");
    }
    this.#handle(header, body, fault);
  }

  write(header: Fields, body: unknown): void {
    const [head, bytes] = [header, body].map((value) =>
      value === UNDECODABLE
        ? Uint8Array.of(NEVER_USED)
        : withinLimit(encodeMsgpack(value, "legacy"), this.#options),
    );
    this.#wire.out.append(head);
    this.#wire.send(bytes);
  }
}

function asHeader(value: unknown): Fields {
  if (isRecord(value) && (typeof value.Seq === "number" || typeof value.Seq === "bigint")) return value;
  throw protocolError("the peer did not send a net/rpc header in MessagePack");
}

/** `hashicorp/net-rpc-msgpackrpc`, v1 and v2. */
export const MSGPACK: Protocol = {
  ...MSGPACK_OUTLINE,
  listing: DEBUG_PAGE,
  http: GO_RPC_HTTP,
  decoding: DECODING,
  watching: async () => (await import("./msgpack-watching.ts")).WATCHING,
  client(wire, events, options) {
    // A reply's header holds the error text, which may be long.
    const messages = new Messages(wire, options, undefined, ({ Seq, Error: text }, body, fault) => {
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
    const messages: Messages = new Messages(
      wire,
      options,
      MAX_HEADER_SIZE,
      ({ ServiceMethod, Seq }, args, fault) => {
        const method = String(ServiceMethod ?? "");
        const respond = (body: unknown, text: string) =>
          messages.write({ ServiceMethod: method, Seq, Error: text }, body);
        host.dispatch({
          method,
          args,
          unreadable: fault && refusalText(fault),
          dialect: "msgpack",
          reply: (value) => respond(value, ""),
          fail: (failure) => respond({}, goErrorText(method, failure)),
        });
      },
    );
    return messages;
  },
};

const WITHOUT_HTTP = {
  ...MSGPACK,
  http: undefined,
  listing: undefined,
  watching: async () => (await import("./msgpack-watching.ts")).SHARED_PORT_WATCHING,
};

export const CONSUL: Protocol = { ...WITHOUT_HTTP, ...CONSUL_OUTLINE };
export const NOMAD: Protocol = { ...WITHOUT_HTTP, ...NOMAD_OUTLINE };
