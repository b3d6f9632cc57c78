import { setTimeout } from "node:timers";
import type { Wire } from "../protocol/wire.ts";
import type { MethodEntry } from "./method-table.ts";

/** What one connection's replies may take, in bytes: those that wait to be sent, and those that are expected. */
const BUDGET = 32 * 1024 * 1024;
/** What is expected of a method that has not replied yet, and the most that is expected of any. */
const UNKNOWN_REPLY = 1024 * 1024;
const LARGEST_EXPECTED = BUDGET / 4;
/** Most handlers end in the turn of the event loop that they began in. Their replies are seen before more begin. */
const MAX_FRESH_CALLS = 16;
/** A call that blocks others this long may be waiting for one of them, so room is made for one more of its size. */
const LASTING_MS = 200;

/** The size of the recent replies of each method. */
export class ReplySizes {
  readonly #sizes = new WeakMap<MethodEntry, number>();

  expectedOf(entry: MethodEntry | undefined): number {
    return entry ? Math.min(this.#sizes.get(entry) ?? UNKNOWN_REPLY, LARGEST_EXPECTED) : 0;
  }

  /** One short reply, such as an error, does not make a method's replies short. */
  record(entry: MethodEntry, size: number): void {
    this.#sizes.set(entry, Math.max(size, Math.floor((this.#sizes.get(entry) ?? 0) / 2)));
  }
}

/** The room that a running call takes. */
interface Reservation {
  size: number;
  turn: number;
  isLasting: boolean;
}

/**
 * Decides whether a connection has room for one more reply. A reply cannot be refused once its method has run, so
 * calls are held back before they begin, by what those that are running are expected to bring.
 */
export class ReplyBudget {
  readonly #wire: Wire;
  readonly #onRoom: () => void;
  readonly #running = new Set<Reservation>();
  /** The sizes of all reservations, and of the lasting ones. */
  #expected = 0;
  #lasting = 0;
  #isWaiting = false;
  #fresh = 0;
  #turn = 0;
  #awaitsTurn = false;

  /** `onRoom` is called when time may have made room. The end of a call may make room too. */
  constructor(wire: Wire, onRoom: () => void) {
    this.#wire = wire;
    this.#onRoom = onRoom;
  }

  /** Calls have to wait, but for one turn of the event loop at most. */
  get isPacing(): boolean {
    return this.#fresh >= MAX_FRESH_CALLS;
  }

  hasRoom(): boolean {
    if (this.isPacing) return false;
    if (this.#wire.held < BUDGET && this.#expected < Math.max(BUDGET, 2 * this.#lasting)) return true;
    this.#awaitLasting();
    return false;
  }

  /** Counts a call that is running. Returns the function to call at its end. */
  reserve(size: number): () => void {
    const reservation = { size, turn: this.#turn, isLasting: false };
    this.#running.add(reservation);
    this.#expected += size;
    this.#fresh++;
    if (this.isPacing) this.#awaitTurn();
    return () => {
      this.#running.delete(reservation);
      this.#expected -= size;
      if (reservation.isLasting) this.#lasting -= size;
      if (reservation.turn === this.#turn) this.#fresh--;
    };
  }

  #awaitTurn(): void {
    if (this.#awaitsTurn) return;
    this.#awaitsTurn = true;
    setImmediate(() => {
      this.#awaitsTurn = false;
      this.#turn++;
      this.#fresh = 0;
      this.#onRoom();
    });
  }

  #awaitLasting(): void {
    if (this.#isWaiting) return;
    this.#isWaiting = true;
    const earlier = [...this.#running].filter(({ isLasting }) => !isLasting);
    setTimeout(() => {
      this.#isWaiting = false;
      const isReaderBehind = this.#wire.congested || this.#wire.held >= BUDGET;
      for (const reservation of isReaderBehind ? [] : earlier) {
        reservation.isLasting = this.#running.has(reservation);
        if (reservation.isLasting) this.#lasting += reservation.size;
      }
      this.#onRoom();
    }, LASTING_MS);
  }
}
