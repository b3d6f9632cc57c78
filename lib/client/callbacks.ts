// The calls that a server makes to its client, on the client's own connection.
import { protocolError } from "../base/error.ts";
import { DEFAULT_MAX_MESSAGE_SIZE, RAISE_MESSAGE_SIZE } from "../base/limits.ts";
import type { IncomingCall, ServerHost } from "../protocol/protocol.ts";
import type { Wire } from "../protocol/wire.ts";
import type { CallerOptions } from "./options.ts";

const MAX_METHODS_NOTED = 100;
const MAX_NAME_LENGTH = 200;
/** In bytes. A short request takes more memory than its length shows. */
const SMALLEST_REQUEST = 1024;

/** The methods that each client has been told of, over all its connections. */
const notedMethods = new WeakMap<CallerOptions, Set<string>>();

function noteRefusal(method: string, options: CallerOptions): void {
  const name = method.slice(0, MAX_NAME_LENGTH);
  const noted = notedMethods.get(options) ?? new Set();
  if (noted.has(name) || noted.size >= MAX_METHODS_NOTED) return;
  notedMethods.set(options, noted.add(name));
  const message = `the server called ${name}, which was refused; the serve option answers it`;
  queueMicrotask(() => options.onNote?.(message));
}

/** The host of a client that has no `serve`. */
export function refusingHost(options: CallerOptions): ServerHost {
  return {
    maxCallsInFlight: Number.POSITIVE_INFINITY,
    heartbeat() {},
    dispatch(call) {
      noteRefusal(call.method, options);
      // The refusal can only fail to be written if the server has left.
      call.fail({ reason: "no-method", message: "Method not found" }, undefined)?.catch(() => {});
    },
  };
}

/** Calls `onAnswer` once the call's reply or failure has been written. */
function whenAnswered(call: IncomingCall, onAnswer: () => void): void {
  const { reply, fail } = call;
  const answered = <Written>(written: Written) => {
    onAnswer();
    return written;
  };
  call.reply = (...answer) => answered(reply.apply(call, answer));
  call.fail = (...answer) => answered(fail.apply(call, answer));
}

/**
 * Bounds the requests of a server whose answers have not left. A server would stop reading instead, but a client
 * cannot: the reply that a handler waits for may lie behind them.
 */
export class CallbackBudget {
  readonly #wire: Wire;
  readonly #limit: number;
  #used = 0;
  /** The bytes that have arrived since the last message. The next request is charged for them. */
  #uncharged = 0;
  #lastChunk = 0;

  constructor(wire: Wire, maxMessageSize: number) {
    this.#wire = wire;
    this.#limit = 2 * Math.max(maxMessageSize, DEFAULT_MAX_MESSAGE_SIZE / 2);
  }

  received(size: number): void {
    this.#uncharged += size;
    this.#lastChunk = size;
  }

  /** A reply or a push has ended, so only the rest of this chunk can belong to a request. */
  passedOtherMessage(): void {
    this.#uncharged = Math.min(this.#uncharged, this.#lastChunk);
  }

  /** Counts the request until its answer has left. Throws if there is no room for it. */
  charge(call: IncomingCall): void {
    const size = Math.max(this.#uncharged, SMALLEST_REQUEST);
    this.#uncharged = 0;
    this.#used += size;
    if (this.#used > this.#limit) {
      const why = this.#wire.congested ? "it does not read the answers" : "they are not answered in time";
      throw protocolError(`the server's requests are over the limit, since ${why}`, RAISE_MESSAGE_SIZE);
    }
    const release = () => {
      this.#used -= size;
    };
    whenAnswered(call, () => void this.#wire.writable().then(release));
  }
}
