import { toRpcError } from "../../base/error.ts";
import { isLimit, MAX_HEADER_SIZE, MAX_REPLY_HEADER_SIZE, refusalText } from "../../base/limits.ts";
import { splitName } from "../method-name.ts";
import type { CodecOptions, Push, ServerCodec, ServerHost } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { EMPTY_FRAME, errorReplyTo, FLAG, type RpcxFrame, RpcxReader, writeFrame } from "./frame.ts";
import { incomingCall } from "./incoming.ts";
import { compress, RAW } from "./payload.ts";

export class RpcxServer implements ServerCodec {
  readonly #wire: Wire;
  readonly #host: ServerHost;
  readonly #options: CodecOptions;
  readonly #reader: RpcxReader;
  #pushes = 0;

  constructor(wire: Wire, host: ServerHost, options: CodecOptions) {
    this.#wire = wire;
    this.#host = host;
    this.#options = options;
    this.#reader = new RpcxReader(options.maxMessageSize, MAX_HEADER_SIZE);
  }

  get midRequest(): boolean {
    return this.#reader.incomplete;
  }

  receive(chunk: Uint8Array): void {
    this.#reader.push(chunk);
    for (let frame = this.#nextFrame(); frame; frame = this.#nextFrame()) {
      if (!(frame.flags & FLAG.heartbeat)) this.#dispatch(frame);
      else {
        this.#host.heartbeat();
        this.#write({ ...frame, flags: frame.flags | FLAG.response });
      }
    }
  }

  push({ method, payload, metadata }: Push): void {
    const seq = ++this.#pushes;
    this.#write({ ...splitName(method), flags: FLAG.oneway, serializer: RAW, seq, metadata, payload });
  }

  #nextFrame(): RpcxFrame | undefined {
    try {
      return this.#reader.next();
    } catch (error) {
      // Say why before hanging up. Only a frame that was refused for its size is still the current one.
      const refused = isLimit(toRpcError(error, "protocol")) ? this.#reader.current : undefined;
      if (refused) this.#refuse(refused, refusalText(error));
      throw error;
    }
  }

  #refuse({ flags, seq }: Pick<RpcxFrame, "flags" | "seq">, text: string): void {
    if (flags & FLAG.oneway) return;
    writeFrame(this.#wire.out, errorReplyTo({ ...EMPTY_FRAME, seq }, text));
    this.#wire.commit();
  }

  #dispatch(request: RpcxFrame): void {
    const respond = (response: RpcxFrame) => {
      if (!(request.flags & FLAG.oneway)) this.#write(response);
    };
    const call = incomingCall(request, this.#options, {
      reply(bytes, metadata) {
        const { payload, flags } = compress(bytes, (request.flags & FLAG.compression) !== 0);
        respond({ ...request, flags: flags | FLAG.response, metadata, payload });
      },
      fail: (text, _, metadata) => respond(errorReplyTo(request, text, metadata)),
    });
    this.#host.dispatch(call);
  }

  #write(frame: RpcxFrame): void {
    writeFrame(this.#wire.out, frame, { frame: this.#options.maxMessageSize, header: MAX_REPLY_HEADER_SIZE });
    this.#wire.commit();
  }
}
