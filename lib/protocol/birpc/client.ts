import { RpcError } from "../../base/error.ts";
import type { ClientCodec, ClientEvents, CodecOptions, Probe, Request } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import type { Waiter } from "./caller.ts";
import { CANCEL_METHOD } from "./cancel.ts";
import { Peer } from "./peer.ts";

export class BirpcClient implements ClientCodec {
  readonly #peer: Peer;
  readonly #events: ClientEvents;
  /** The number on the wire of each call that waits. A handler's calls share those numbers. */
  readonly #sentAs = new Map<number, number>();
  #isClosed = false;

  constructor(wire: Wire, events: ClientEvents, options: CodecOptions) {
    const peer = new Peer(wire, "client", options);
    this.#peer = peer;
    this.#events = events;
    peer.callee.host = events.host(peer);
    peer.caller.onOutOfStep = (method) => {
      // The calls that were written behind the refused one must not wait for ever.
      if (peer.caller.isWaiting) peer.caller.forceHangUp();
      // A name with a space in it is a question of our own.
      if (!method.includes(" "))
        events.note?.(
          "birpc drops a connection after a call of a method that it lacks, so the next call opens another",
        );
      events.retire?.();
    };
  }

  get peerDescribesItself(): boolean {
    return this.#peer.isWithOurs;
  }

  receive(chunk: Uint8Array): void {
    this.#peer.receive(chunk);
  }

  send(request: Request): void {
    this.#sentAs.set(request.seq, this.#peer.caller.send(request, this.#waiterFor(request.seq)));
  }

  probe(seq: number, method: string, probe: Probe): void {
    const waiter = this.#waiterFor(seq);
    if (method !== "") return void this.#peer.caller.probe(method, probe, waiter);
    // birpc takes a request with no name for a reply, and hangs up after one for a method that it lacks. So a
    // greeting goes to its own method. The answer is not passed on, since it shows nothing about the others.
    const greeted = () => waiter.reject(new RpcError("remote", "a greeting names no method"));
    this.#peer.caller.probe(CANCEL_METHOD, probe, { resolve: greeted, reject: greeted });
  }

  cancel(seq: number): void {
    const sentAs = this.#sentAs.get(seq);
    this.#sentAs.delete(seq);
    if (sentAs !== undefined) this.#peer.caller.cancel(sentAs);
  }

  close(cause: RpcError): void {
    this.#isClosed = true;
    this.#peer.close(cause);
  }

  #waiterFor(seq: number): Waiter {
    return {
      resolve: (value) => {
        this.#sentAs.delete(seq);
        this.#events.reply(seq, value);
      },
      reject: (error) => {
        this.#sentAs.delete(seq);
        // The connection has failed its calls already, and must not take its own end for an answer.
        if (!this.#isClosed) this.#events.fail(seq, error);
      },
    };
  }
}
