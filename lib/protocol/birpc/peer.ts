import { afterSend, amend, RpcError } from "../../base/error.ts";
import { MAX_HEADER_SIZE } from "../../base/limits.ts";
import { conform } from "../../value/conform/conform.ts";
import { inferType } from "../../value/conform/infer.ts";
import type { GoType } from "../../value/type/types.ts";
import type { GobHeader } from "../netrpc/gob-header.ts";
import { MessageReader } from "../netrpc/gob-reader.ts";
import { GobServer } from "../netrpc/gob-server.ts";
import { MessageWriter } from "../netrpc/gob-writer.ts";
import type { CodecOptions, ServerCodec } from "../protocol.ts";
import { otherSide, type Side } from "../watching.ts";
import type { Wire } from "../wire.ts";
import { Callee } from "./callee.ts";
import { Caller } from "./caller.ts";

/** One end of a birpc connection: a gob client and a gob server that share one stream in each direction. */
export class Peer implements ServerCodec {
  readonly caller: Caller;
  readonly callee: Callee;
  /** The other end is our own client or server. */
  isWithOurs = false;
  readonly #reader: MessageReader;
  readonly #server: GobServer;
  /** Why no more replies can come. */
  #cause: RpcError | undefined;

  constructor(wire: Wire, side: Side, options: CodecOptions) {
    const reader = new MessageReader(
      otherSide(side),
      options,
      side === "server" ? MAX_HEADER_SIZE : undefined,
    );
    const writer = new MessageWriter(wire.out, "both", options.maxMessageSize);
    this.#reader = reader;
    this.caller = new Caller(wire, options, reader, writer);
    this.callee = new Callee(wire);
    this.#server = new GobServer(wire, this.callee, options, reader, writer);
  }

  get midRequest(): boolean {
    return this.#reader.midMessage;
  }

  /** Reading must go on, or the handlers that wait for the other end never finish. */
  get awaitsReply(): boolean {
    return this.caller.isWaiting;
  }

  receive(chunk: Uint8Array): void {
    this.#reader.receive(chunk, this.#readBody);
  }

  /** Without a `stated` type, the argument has the one that its value implies, as a reply does. */
  call(method: string, args: unknown, signal?: AbortSignal, stated?: GoType): Promise<unknown> {
    const cancelled = () => new RpcError("cancelled", `${method} was cancelled`, { cause: signal?.reason });
    let abort = () => {};
    return new Promise((resolve, reject) => {
      if (this.#cause) throw this.#cause;
      if (signal?.aborted) throw cancelled();
      const type = stated ?? inferType(args, this.isWithOurs);
      const fail = (error: RpcError) => reject(afterSend(error));
      const seq = this.caller.send({ method, args: conform(args, type), type }, { resolve, reject: fail });
      abort = () => {
        this.caller.cancel(seq);
        fail(cancelled());
      };
      signal?.addEventListener("abort", abort);
    }).finally(() => signal?.removeEventListener("abort", abort));
  }

  close(cause: RpcError): void {
    this.#cause ??= amend(cause, { sent: false });
    this.caller.failAll(cause);
  }

  readonly #readBody = (header: GobHeader): boolean => {
    this.isWithOurs = header.isOurs;
    return header.isRequest ? this.#server.readRequest(header) : this.caller.readReply(header);
  };
}
