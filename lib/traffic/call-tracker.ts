import { append } from "../base/maps.ts";
import {
  type Observer,
  otherSide,
  type SeenReply,
  type SeenRequest,
  type Side,
  type WatchedCall,
} from "../protocol/watching.ts";

/** A server that leaves calls unanswered for ever must not fill our memory. */
const MAX_PENDING = 100_000;
/** A call is shown when it ends, so one that hangs is mentioned once it has waited this long. */
export const LONG_WAIT_MS = 5000;
const RECHECK_MS = 1000;

export interface CallListener {
  ended(call: WatchedCall): void;
  /** Told of each call at most once. */
  stillWaiting(calls: WatchedCall[]): void;
}

/** Pairs the requests and replies of one conversation, and reports each call exactly once. */
export class CallTracker implements Observer {
  readonly #connection: number;
  readonly #listener: CallListener;
  /** By caller and id. Calls that share an id are taken to be answered in order. */
  readonly #pending = {
    client: new Map<unknown, WatchedCall[]>(),
    server: new Map<unknown, WatchedCall[]>(),
  };
  #pendingCount = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** Waiting calls that began before this time have been reported as waiting. */
  #mentionedUpTo = 0;
  /** Whether any whole message has passed. */
  hasSeenMessage = false;

  constructor(connection: number, listener: CallListener) {
    this.#connection = connection;
    this.#listener = listener;
  }

  request(from: Side, request: SeenRequest): void {
    this.hasSeenMessage = true;
    const call: WatchedCall = { connection: this.#connection, from, time: now(), request };
    if (request.id === undefined) return void this.#listener.ended(call);
    const pending = this.#pending[from];
    append(pending, request.id, call);
    this.#timer ??= setTimeout(() => this.#mentionWaiting(), LONG_WAIT_MS);
    if (++this.#pendingCount <= MAX_PENDING) return;
    const [oldest] = pending.keys();
    this.#giveUp(from, oldest, `no answer came before ${MAX_PENDING} more calls were waiting`);
  }

  reply(from: Side, reply: SeenReply): void {
    const call = this.#take(otherSide(from), reply.id);
    if (!call) return;
    call.latencyMs = now() - call.time;
    call.reply = reply;
    this.#listener.ended(call);
  }

  controlMessage(): void {
    this.hasSeenMessage = true;
  }

  abandoned(caller: Side, id: unknown): void {
    this.#giveUp(caller, id, "never answered: the call was closed");
  }

  /** Answers all that the client still waits for with one error, as an HTTP status does. */
  failAll(message: string, httpStatus: number): void {
    const refused = [...this.#pending.client.values()].flat().map(({ request }) => request);
    const error = { message, httpStatus, refused };
    for (const { id } of refused) this.reply("server", { id, error });
  }

  /** Reports all that still waits as unanswered. */
  finish(why: string): void {
    clearTimeout(this.#timer);
    for (const { from, request } of this.#waiting()) this.#giveUp(from, request.id, why);
  }

  #waiting(): WatchedCall[] {
    return Object.values(this.#pending).flatMap((pending) => [...pending.values()].flat());
  }

  #mentionWaiting(): void {
    const cutoff = now() - LONG_WAIT_MS;
    const unmentioned = this.#waiting().filter(({ time }) => time > this.#mentionedUpTo);
    const overdue = unmentioned.filter(({ time }) => time <= cutoff);
    this.#mentionedUpTo = cutoff;
    const mayBeMore = overdue.length < unmentioned.length;
    this.#timer = mayBeMore ? setTimeout(() => this.#mentionWaiting(), RECHECK_MS) : undefined;
    if (overdue.length > 0) this.#listener.stillWaiting(overdue);
  }

  #giveUp(caller: Side, id: unknown, unanswered: string): void {
    const call = this.#take(caller, id);
    if (call) this.#listener.ended({ ...call, unanswered });
  }

  #take(caller: Side, id: unknown): WatchedCall | undefined {
    const pending = this.#pending[caller];
    const calls = pending.get(id);
    if (!calls) return undefined;
    if (calls.length === 1) pending.delete(id);
    this.#pendingCount--;
    return calls.shift();
  }
}

const { timeOrigin } = performance;

function now(): number {
  return timeOrigin + performance.now();
}
