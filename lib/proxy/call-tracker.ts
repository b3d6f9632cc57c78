import {
  type Observer,
  otherSide,
  type SeenReply,
  type SeenRequest,
  type Side,
} from "../protocol/watching.ts";

/** A call between two other programs, once it has ended. */
export interface WatchedCall {
  /** Connections are numbered from 1, as they are accepted. */
  connection: number;
  from: Side;
  /** When its request had passed, in milliseconds since 1970. */
  time: number;
  /** From then until its reply had passed. */
  latencyMs?: number;
  request: SeenRequest;
  reply?: SeenReply;
  /** Why no reply was seen, though one was due. */
  unanswered?: string;
}

/** A server that leaves calls unanswered for ever must not fill our memory. */
const MAX_PENDING = 100_000;

/** Pairs the requests and replies of one conversation, and reports each call exactly once. */
export class CallTracker implements Observer {
  readonly #connection: number;
  readonly #report: (call: WatchedCall) => void;
  /** By caller and id. Calls that share an id are taken to be answered in order. */
  readonly #pending = {
    client: new Map<unknown, WatchedCall[]>(),
    server: new Map<unknown, WatchedCall[]>(),
  };
  #pendingCount = 0;

  constructor(connection: number, report: (call: WatchedCall) => void) {
    this.#connection = connection;
    this.#report = report;
  }

  request(from: Side, request: SeenRequest): void {
    const call: WatchedCall = { connection: this.#connection, from, time: now(), request };
    if (request.id === undefined) return void this.#report(call);
    const pending = this.#pending[from];
    const namesakes = pending.get(request.id);
    if (namesakes) namesakes.push(call);
    else pending.set(request.id, [call]);
    if (++this.#pendingCount <= MAX_PENDING) return;
    const [oldest] = pending.keys();
    this.#giveUp(from, oldest, `no answer came before ${MAX_PENDING} more calls were waiting`);
  }

  reply(from: Side, reply: SeenReply): void {
    const call = this.#take(otherSide(from), reply.id);
    if (!call) return;
    call.latencyMs = now() - call.time;
    call.reply = reply;
    this.#report(call);
  }

  abandoned(caller: Side, id: unknown): void {
    this.#giveUp(caller, id, "never answered: the call was closed");
  }

  /** Answers all that the client still waits for with one error, as an HTTP status does. */
  failAll(error: SeenReply["error"]): void {
    for (const { request } of [...this.#pending.client.values()].flat())
      this.reply("server", { id: request.id, error });
  }

  /** Reports all that still waits as unanswered. */
  finish(why: string): void {
    for (const pending of Object.values(this.#pending))
      for (const { from, request } of [...pending.values()].flat()) this.#giveUp(from, request.id, why);
  }

  #giveUp(caller: Side, id: unknown, unanswered: string): void {
    const call = this.#take(caller, id);
    if (call) this.#report({ ...call, unanswered });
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
