import { MAX_TIMER_MS } from "../base/limits.ts";
import type { PendingCall } from "./call.ts";

/** A client's unsettled calls, and their deadlines and signals. One timer serves them all. */
export class Unsettled {
  size = 0;
  readonly #expire: (call: PendingCall) => void;
  #newest: PendingCall | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #timerDue = Number.POSITIVE_INFINITY;
  /** One listener a signal, however many calls share it. */
  readonly #watched = new Map<AbortSignal, { calls: Set<PendingCall>; listener(): void }>();

  constructor(expire: (call: PendingCall) => void) {
    this.#expire = expire;
  }

  add(call: PendingCall): void {
    call.previous = this.#newest;
    if (this.#newest) this.#newest.next = call;
    this.#newest = call;
    if (this.size++ === 0) this.#timer?.ref();
    if (call.timeout > 0) call.deadline = performance.now() + call.timeout;
    if (call.deadline < this.#timerDue) this.#arm(call.deadline);
    if (call.options.signal) this.#watch(call, call.options.signal);
  }

  forget(call: PendingCall): void {
    if (call.previous) call.previous.next = call.next;
    if (call.next) call.next.previous = call.previous;
    else this.#newest = call.previous;
    call.previous = call.next = undefined;
    // The timer stays, as the next call will want it, but must not keep the process alive.
    if (--this.size === 0) this.#timer?.unref();
    const { signal } = call.options;
    const watch = signal && this.#watched.get(signal);
    if (!signal || !watch?.calls.delete(call) || watch.calls.size > 0) return;
    signal.removeEventListener("abort", watch.listener);
    this.#watched.delete(signal);
  }

  /** Oldest first. */
  list(): PendingCall[] {
    const calls: PendingCall[] = [];
    for (let call = this.#newest; call; call = call.previous) calls.push(call);
    return calls.reverse();
  }

  stop(): void {
    this.#arm(Number.POSITIVE_INFINITY);
  }

  #watch(call: PendingCall, signal: AbortSignal): void {
    let watch = this.#watched.get(signal);
    if (!watch) {
      const calls = new Set<PendingCall>();
      watch = {
        calls,
        listener: () => {
          for (const each of [...calls]) abortCall(each, signal);
        },
      };
      this.#watched.set(signal, watch);
      signal.addEventListener("abort", watch.listener);
    }
    watch.calls.add(call);
    if (signal.aborted) watch.listener();
  }

  #arm(due: number): void {
    clearTimeout(this.#timer);
    this.#timerDue = due;
    const delay = Math.min(Math.max(1, Math.ceil(due - performance.now())), MAX_TIMER_MS);
    this.#timer = Number.isFinite(due) ? setTimeout(() => this.#sweep(), delay) : undefined;
  }

  #sweep(): void {
    const now = performance.now();
    for (const call of this.list()) if (call.deadline <= now) this.#expire(call);
    this.#arm(this.list().reduce((due, call) => Math.min(due, call.deadline), Number.POSITIVE_INFINITY));
  }
}

function abortCall(call: PendingCall, { reason }: AbortSignal): void {
  if (reason?.name === "TimeoutError") call.abandon("timeout", `${call.method} timed out`, { cause: reason });
  else call.abandon("cancelled", `${call.method} was cancelled`, { cause: reason });
}
