import { GobDecoder, type GobValue } from "../../codec/gob/decoder.ts";
import { RpcError } from "../../error.ts";
import type { GoType } from "../../value/type/types.ts";
import type { ClientCodec, ClientEvents, CodecOptions, Probe, Request } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { asHeader, type Header, REQUEST_HEADER, RESPONSE_HEADER } from "./gob-header.ts";
import { MessageWriter } from "./gob-writer.ts";

export class GobClient implements ClientCodec {
  peerDescribesItself = false;
  readonly #wire: Wire;
  readonly #events: ClientEvents;
  readonly #decoder: GobDecoder;
  readonly #messages: MessageWriter;
  readonly #replyTypeOf: CodecOptions["replyTypeOf"];
  /** The header whose body comes next. */
  #header: Header | undefined;

  constructor(wire: Wire, events: ClientEvents, options: CodecOptions) {
    this.#wire = wire;
    this.#events = events;
    this.#replyTypeOf = options.replyTypeOf;
    this.#decoder = new GobDecoder(options);
    this.#messages = new MessageWriter(wire.out, REQUEST_HEADER, options.maxMessageSize);
  }

  send({ seq, method, args, type }: Request): void {
    this.#messages.stage(args, type as GoType);
    this.#messages.write(method, seq);
    this.#wire.commit();
  }

  probe(seq: number, method: string, { type, value }: Probe): void {
    this.#messages.stageUnreadable(value, type);
    this.#messages.write(method, seq);
    this.#wire.commit();
  }

  receive(chunk: Uint8Array): void {
    this.#decoder.push(chunk);
    for (let item = this.#next(); item; item = this.#next()) {
      const header = this.#header;
      if (!header) {
        this.#header = asHeader(item);
        this.peerDescribesItself = item.type.name === RESPONSE_HEADER.name;
        continue;
      }
      this.#header = undefined;
      if (header.Error) this.#events.fail(Number(header.Seq), remoteError(String(header.Error)));
      else this.#events.reply(Number(header.Seq), item.value);
    }
  }

  #next(): GobValue | undefined {
    const declared = this.#header && this.#replyTypeOf?.(String(this.#header.ServiceMethod));
    return this.#decoder.next(undefined, declared);
  }
}

/** The text only picks a hint; it is never acted on. */
function remoteError(text: string): RpcError {
  const hint = text.includes("length mismatch in ignoreArray")
    ? "two fields are of one Go type, but were sent as two: probe, or state that type once with --type"
    : undefined;
  return new RpcError("remote", text, { hint });
}
