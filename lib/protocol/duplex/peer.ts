import { afterSend, messageOf, protocolError, RpcError } from "../../base/error.ts";
import { MAX_HEADER_SIZE, RAISE_MESSAGE_SIZE, refusalText } from "../../base/limits.ts";
import { CBOR_PAYLOAD } from "../../codec/cbor.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import type { PayloadCodec } from "../../codec/payload.ts";
import { asBuffer } from "../../value/data/bytes.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import type { CodecOptions, Request, ServerCodec, ServerHost } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { withinLimit } from "../wire.ts";
import { ChannelCall, normalise } from "./callee.ts";
import { type StartedCall, startCall } from "./caller.ts";
import type { Channel } from "./channel.ts";
import { codecOfHeader, DUPLEX_KEYS, type HeaderKeys, QTALK_KEYS, selectorIn } from "./header.ts";
import { Mux } from "./mux.ts";
import { type Callback, POINTER_KEY, Pointers, withCallables } from "./pointers.ts";
import { type ChannelCodec, ValueStream } from "./value-stream.ts";

const DEFAULT_MAX_CALLS = 1024;
/** The partly received messages of one connection may take this many times the limit on a message. */
const MAX_PARTIAL_MESSAGES = 4;

/** One end of a qtalk or duplex connection. Both ends are equal: each can call and be called. */
export class Peer implements ServerCodec {
  /** A client's is set just after the peer is made, before anything is read. */
  host: ServerHost | undefined;
  readonly #mux: Mux;
  readonly #options: CodecOptions;
  readonly #keys: HeaderKeys;
  readonly #pointers = new Pointers();
  #values: ChannelCodec;
  #partialBytes = 0;
  #reading = 0;

  constructor(wire: Wire, keys: HeaderKeys, options: CodecOptions, host?: ServerHost) {
    this.host = host;
    this.#options = options;
    this.#keys = keys;
    this.#values = this.#valuesIn(options.codec === "cbor" ? CBOR_PAYLOAD : JSON_PAYLOAD);
    const maxCalls = host?.maxCallsInFlight ?? DEFAULT_MAX_CALLS;
    this.#mux = new Mux(wire, maxCalls, (channel) => void this.#serve(channel));
  }

  get midRequest(): boolean {
    return this.#reading > 0 || this.#mux.incomplete;
  }

  receive(chunk: Uint8Array): void {
    this.#mux.receive(chunk);
  }

  start(request: Pick<Request, "method" | "args" | "stream">): StartedCall {
    return startCall(this.#mux, this.#values, request);
  }

  /** Opens a channel and closes it unused, so that no handler runs. Tells whether the peer is ours. */
  async greet(): Promise<boolean> {
    const channel = await this.#mux.open();
    channel.close();
    return channel.peerIsOurs;
  }

  async call(method: string, args: unknown, signal?: AbortSignal): Promise<unknown> {
    const cancelled = () => new RpcError("cancelled", `${method} was cancelled`, { cause: signal?.reason });
    if (signal?.aborted) throw cancelled();
    const { result, cancel } = this.start({ method, args });
    return new Promise((resolve, reject) => {
      const fail = (error: unknown) => reject(afterSend(error));
      const abort = () => {
        fail(cancelled());
        cancel();
      };
      signal?.addEventListener("abort", abort);
      result.then(resolve, fail).finally(() => signal?.removeEventListener("abort", abort));
    });
  }

  release(callback: object): boolean {
    return this.#pointers.release(callback);
  }

  close(cause: RpcError): void {
    this.#mux.close(cause);
    this.#pointers.clear();
  }

  #valuesIn(codec: PayloadCodec): ChannelCodec {
    const options = this.#options;
    return {
      maxSize: options.maxMessageSize,
      dialect: codec === CBOR_PAYLOAD ? "cbor" : undefined,
      encode: (value) => withinLimit(codec.encode(this.#pointers.replace(value)), options),
      decode: (bytes) => {
        const value = codec.decode(bytes, options);
        return asBuffer(bytes).includes(POINTER_KEY)
          ? withCallables(value, (id, args) => this.call(id, args))
          : value;
      },
      hold: (size) => {
        this.#partialBytes += size;
        if (size > 0 && this.#partialBytes > options.maxMessageSize * MAX_PARTIAL_MESSAGES) {
          throw protocolError(
            "the values being received at once are over the limit for one connection",
            RAISE_MESSAGE_SIZE,
          );
        }
      },
    };
  }

  async #serve(channel: Channel): Promise<void> {
    const stream = new ValueStream(channel, this.#values);
    this.#reading++;
    const call = await this.#readCall(stream).catch(() => undefined);
    this.#reading--;
    if (!call) {
      channel.close();
      return channel.whenClosed(() => this.#mux.release());
    }
    const callback = this.#pointers.get(normalise(call.method).slice(1));
    if (callback && call.unreadable === undefined) await runCallback(callback, call).catch(() => {});
    else this.host?.dispatch(call);
  }

  async #readCall(stream: ValueStream): Promise<ChannelCall | undefined> {
    const frame = await stream.readFrame(MAX_HEADER_SIZE);
    if (!frame) return undefined;
    // Go ignores a message in the wrong codec. So replies and later calls use the codec of the peer's header.
    this.#values = stream.values = this.#valuesIn(codecOfHeader(frame));
    const header = stream.values.decode(frame);
    if (!isRecord(header)) return undefined;
    const selector = selectorIn(header);
    const method = typeof selector === "string" ? selector : "";
    const request: { method: string; args: unknown; unreadable?: string } = { method, args: undefined };
    try {
      const bytes = await stream.readFrame();
      if (!bytes) return undefined;
      request.args = stream.values.decode(bytes);
    } catch (error) {
      request.unreadable = refusalText(error);
    }
    const onEnd = () => stream.channel.whenClosed(() => this.#mux.release());
    return new ChannelCall(stream, this.#replyKeysFor(header), request, onEnd);
  }

  /** A Go caller is answered in its own spelling. Ours sends both, and gets that of this end's scheme. */
  #replyKeysFor(header: Fields): HeaderKeys {
    if (!("S" in header)) return QTALK_KEYS;
    return "Selector" in header ? this.#keys : DUPLEX_KEYS;
  }
}

async function runCallback(callback: Callback, call: ChannelCall): Promise<void> {
  let writing: Promise<void>;
  try {
    const args = call.args === null ? [] : [call.args];
    writing = call.reply(await callback(...(Array.isArray(call.args) ? call.args : args)));
  } catch (error) {
    writing = call.fail({ reason: "failed", message: messageOf(error) });
  }
  await writing;
}
