import { RpcError } from "../../base/error.ts";
import type { GobValue } from "../../codec/gob/decoder.ts";
import { GobStream } from "../../codec/gob/stream.ts";
import type { GoType } from "../../value/type/types.ts";
import type { ClientCodec, ClientEvents, CodecOptions, Probe } from "../protocol.ts";
import type { PrintRequest } from "../undecoded-reply.ts";
import type { Wire } from "../wire.ts";
import { asHeader, type GobHeader, REQUEST_HEADER, RESPONSE_HEADER } from "./gob-header.ts";
import { MessageWriter } from "./gob-writer.ts";

/** In bytes. A shorter reply is decoded sooner than the code that prints from bytes is loaded. */
const LARGE_REPLY = 2048;

export class GobClient implements ClientCodec {
  peerDescribesItself = false;
  readonly #wire: Wire;
  readonly #events: ClientEvents;
  readonly #decoder: GobStream;
  readonly #messages: MessageWriter;
  readonly #replyTypeOf: CodecOptions["replyTypeOf"];
  /** The header whose body comes next. */
  #header: GobHeader | undefined;
  /** The latest call whose reply is only printed. */
  #printedSeq: number | undefined;

  constructor(wire: Wire, events: ClientEvents, options: CodecOptions) {
    this.#wire = wire;
    this.#events = events;
    this.#replyTypeOf = options.replyTypeOf;
    this.#decoder = new GobStream(options);
    this.#messages = new MessageWriter(wire.out, REQUEST_HEADER, options.maxMessageSize);
  }

  send({ seq, method, args, type, isOnlyPrinted }: PrintRequest): void {
    // A declared type changes how a reply reads, and only decoding applies it.
    if (isOnlyPrinted && !this.#replyTypeOf?.(method)) this.#printedSeq = seq;
    this.#messages.writeRequest(method, seq, args, type as GoType);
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
    const header = this.#header;
    if (!header) return this.#decoder.next();
    const declared = this.#replyTypeOf?.(String(header.ServiceMethod));
    const mayStayBytes = header.Seq === this.#printedSeq && this.#decoder.buffered >= LARGE_REPLY;
    if (!mayStayBytes) return this.#decoder.next(undefined, declared);
    const value = this.#decoder.nextUndecoded();
    if (!value) this.#decoder.reserve();
    return value && { type: value.type, value };
  }
}

/** The text only picks a hint; it is never acted on. */
function remoteError(text: string): RpcError {
  const hint = text.includes("length mismatch in ignoreArray")
    ? "two fields are of one Go type, but were sent as two: probe, or state that type once with --type"
    : undefined;
  return new RpcError("remote", text, { hint });
}
