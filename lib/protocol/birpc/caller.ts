import { inputError, type RpcError } from "../../base/error.ts";
import { UNREADABLE } from "../../codec/gob/compile-encoder.ts";
import { EMPTY_STRUCT } from "../../value/type/types.ts";
import { GobClient } from "../netrpc/gob-client.ts";
import type { GobHeader } from "../netrpc/gob-header.ts";
import type { MessageReader } from "../netrpc/gob-reader.ts";
import { birpcRefusal } from "../netrpc/gob-two-way.ts";
import type { MessageWriter } from "../netrpc/gob-writer.ts";
import type { CodecOptions, Probe, Request } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { CANCEL_ARGS, CANCEL_METHOD } from "./cancel.ts";

/** The number of a request whose answer nobody waits for. Calls are numbered from 1. */
const UNAWAITED = 0;

export interface Waiter {
  resolve(value: unknown): void;
  reject(error: RpcError): void;
}

interface Pending extends Waiter {
  method: string;
  isProbe: boolean;
}

/** Numbers one end's requests, and keeps what each was for, since birpc's replies do not name the method. */
export class Caller {
  /** Told that the other end, having refused a method, misreads whatever follows. */
  onOutOfStep: ((method: string) => void) | undefined;
  readonly #gob: GobClient;
  readonly #pending = new Map<number, Pending>();
  #lastSeq = UNAWAITED;

  constructor(wire: Wire, options: CodecOptions, reader: MessageReader, writer: MessageWriter) {
    const events = {
      reply: (seq: number, value: unknown) => this.#take(seq)?.resolve(value),
      fail: (seq: number, error: RpcError) => this.#fail(seq, error),
    };
    this.#gob = new GobClient(wire, events, options, reader, writer);
  }

  get isWaiting(): boolean {
    return this.#pending.size > 0;
  }

  /** Returns the number to cancel it by. Throws, having written nothing, if it cannot be encoded. */
  send(request: Omit<Request, "seq">, waiter: Waiter): number {
    if (request.method === "") throw inputError("birpc would take a call without a name for a reply");
    const seq = ++this.#lastSeq;
    this.#gob.send({ ...request, seq });
    this.#pending.set(seq, { ...waiter, method: request.method, isProbe: false });
    return seq;
  }

  probe(method: string, probe: Probe, waiter: Waiter): void {
    const seq = ++this.#lastSeq;
    this.#gob.probe(seq, method, probe);
    this.#pending.set(seq, { ...waiter, method, isProbe: true });
  }

  cancel(seq: number): void {
    if (this.#take(seq))
      this.#gob.send({ seq: UNAWAITED, method: CANCEL_METHOD, args: { Seq: seq }, type: CANCEL_ARGS });
  }

  /** Sends a value that cannot be read as a header. An end that is out of step hangs up, and any other refuses it. */
  forceHangUp(): void {
    this.#gob.probe(UNAWAITED, CANCEL_METHOD, { type: EMPTY_STRUCT, value: UNREADABLE });
  }

  /** False if the reply that follows `header` has not all come. */
  readReply(header: GobHeader): boolean {
    const method = this.#pending.get(Number(header.seq))?.method;
    return this.#gob.readReply(header, method ?? "");
  }

  failAll(cause: RpcError): void {
    for (const seq of this.#pending.keys()) this.#take(seq)?.reject(cause);
  }

  #take(seq: number): Pending | undefined {
    const pending = this.#pending.get(seq);
    this.#pending.delete(seq);
    return pending;
  }

  /** Go's birpc does not skip the argument of a method that it lacks, and so reads that as the next header. */
  #fail(seq: number, error: RpcError): void {
    const failed = this.#take(seq);
    if (!failed) return;
    const isOutOfStep = error.message === birpcRefusal(failed.method) && !this.#gob.peerDescribesItself;
    if (!isOutOfStep) return void failed.reject(error);
    // The probes behind it will get no answer, and would have got the same.
    const probes = [...this.#pending].filter(([, each]) => each.isProbe && each.method === failed.method);
    for (const [lost] of probes) this.#pending.delete(lost);
    this.onOutOfStep?.(failed.method);
    failed.reject(error);
    for (const [, probe] of probes) probe.reject(error);
  }
}
