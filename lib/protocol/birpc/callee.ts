import { protocolError } from "../../base/error.ts";
import { isRecord } from "../../value/data/shapes.ts";
import { BOOL, type GoType } from "../../value/type/types.ts";
import type { GobCall } from "../netrpc/gob-server.ts";
import { birpcRefusal } from "../netrpc/gob-two-way.ts";
import type { Failure, IncomingCall, ServerHost } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { CANCEL_METHOD } from "./cancel.ts";

/** How many of the codec's own answers may wait for a peer that is not reading. */
const MAX_UNREAD_ANSWERS = 16_384;

/** A gob request that is refused in birpc's words, and can be cancelled. */
class BirpcCall implements IncomingCall {
  readonly method: string;
  readonly args: unknown;
  readonly unreadable: string | undefined;
  readonly #request: GobCall;
  readonly #onEnd: () => void;
  #isCancelled = false;
  #onCancel: (() => void) | undefined;

  constructor(request: GobCall, onEnd: () => void) {
    this.method = request.method;
    this.args = request.args;
    this.unreadable = request.unreadable;
    this.#request = request;
    this.#onEnd = onEnd;
  }

  onCancel(callback: () => void): void {
    if (this.#isCancelled) callback();
    else this.#onCancel = callback;
  }

  cancel(): void {
    this.#isCancelled = true;
    this.#onCancel?.();
  }

  reply(value: unknown, type: GoType | undefined): void {
    this.#request.reply(value, type);
    this.#onEnd();
  }

  fail(failure: Failure): void {
    const isMissing = failure.reason === "no-service" || failure.reason === "no-method";
    this.#request.fail(isMissing ? { reason: "failed", message: birpcRefusal(this.method) } : failure);
    this.#onEnd();
  }
}

/** Takes the other end's requests to the host, and answers `CANCEL_METHOD` itself. */
export class Callee {
  /** Without one, every method is missing. */
  host: ServerHost | undefined;
  readonly #wire: Wire;
  readonly #running = new Map<unknown, BirpcCall>();
  #unreadAnswers = 0;

  constructor(wire: Wire) {
    this.#wire = wire;
  }

  argumentTypeOf(method: string): GoType | undefined {
    return this.host?.argumentTypeOf?.(method);
  }

  dispatch(request: GobCall): void {
    const { seq } = request;
    const call = new BirpcCall(request, () => this.#running.delete(seq));
    if (!this.host || call.method === CANCEL_METHOD) return void this.#answer(call);
    this.#running.set(seq, call);
    this.host.dispatch(call);
  }

  #answer(call: BirpcCall): void {
    this.#unreadAnswers = this.#wire.congested ? this.#unreadAnswers + 1 : 0;
    if (this.#unreadAnswers > MAX_UNREAD_ANSWERS)
      throw protocolError("the peer keeps calling, and does not read the answers");
    if (call.method !== CANCEL_METHOD) call.fail({ reason: "no-method", message: "" });
    else if (call.unreadable !== undefined) call.fail({ reason: "bad-argument", message: call.unreadable });
    else {
      if (isRecord(call.args)) this.#running.get(call.args.Seq)?.cancel();
      call.reply(false, BOOL);
    }
  }
}
