import { protocolError, RpcError } from "../../base/error.ts";
import type { GoType } from "../../value/type/types.ts";
import type { ClientCodec, ClientEvents, CodecOptions, Probe } from "../protocol.ts";
import type { PrintRequest } from "../undecoded-reply.ts";
import type { Wire } from "../wire.ts";
import type { GobHeader } from "./gob-header.ts";
import { MessageReader } from "./gob-reader.ts";
import { hintForBirpc } from "./gob-two-way.ts";
import { MessageWriter } from "./gob-writer.ts";

/** In bytes. A shorter reply is decoded sooner than the code that prints from bytes is loaded. */
const LARGE_REPLY = 2048;

type ReplyEvents = Pick<ClientEvents, "reply" | "fail">;

/** Writes requests and reads replies. On birpc, it shares its reader and its writer with a `GobServer`. */
export class GobClient implements ClientCodec {
  peerDescribesItself = false;
  readonly #wire: Wire;
  readonly #events: ReplyEvents;
  readonly #reader: MessageReader;
  readonly #writer: MessageWriter;
  readonly #replyTypeOf: CodecOptions["replyTypeOf"];
  /** The latest call whose reply is only printed. */
  #printedSeq: number | undefined;

  constructor(
    wire: Wire,
    events: ReplyEvents,
    options: CodecOptions,
    reader = new MessageReader("server", options),
    writer = new MessageWriter(wire.out, "requests", options.maxMessageSize),
  ) {
    this.#wire = wire;
    this.#events = events;
    this.#replyTypeOf = options.replyTypeOf;
    this.#reader = reader;
    this.#writer = writer;
  }

  send({ seq, method, args, type, isOnlyPrinted }: PrintRequest): void {
    // A declared type changes how a reply reads, and only decoding applies it.
    if (isOnlyPrinted && !this.#replyTypeOf?.(method)) this.#printedSeq = seq;
    this.#writer.writeRequest(method, seq, args, type as GoType);
    this.#wire.commit();
  }

  probe(seq: number, method: string, probe: Probe): void {
    this.#writer.writeProbe(method, seq, probe);
    this.#wire.commit();
  }

  receive(chunk: Uint8Array): void {
    this.#reader.receive(chunk, this.#readBody);
  }

  /** Reads and reports the reply of `method` that follows `header`. False if it has not all come. */
  readReply(header: GobHeader, method: string): boolean {
    this.peerDescribesItself = header.isOurs;
    const reader = this.#reader;
    const mayStayBytes = header.seq === this.#printedSeq && reader.buffered >= LARGE_REPLY;
    const body = mayStayBytes ? reader.undecodedBody() : reader.body(this.#replyTypeOf?.(method));
    if (!body) return false;
    if (header.error) this.#events.fail(Number(header.seq), remoteError(header.error));
    else this.#events.reply(Number(header.seq), body.value);
    return true;
  }

  readonly #readBody = (header: GobHeader): boolean => {
    if (!header.isRequest) return this.readReply(header, header.method);
    const message = `it is a call of ${header.method}, and net/rpc has no calls from the server`;
    throw protocolError(message, hintForBirpc(this.#wire.link));
  };
}

/** The text only picks a hint; it is never acted on. */
function remoteError(text: string): RpcError {
  const hint = text.includes("length mismatch in ignoreArray")
    ? "two fields are of one Go type, but were sent as two: probe, or state that type once with --type"
    : undefined;
  return new RpcError("remote", text, { hint });
}
