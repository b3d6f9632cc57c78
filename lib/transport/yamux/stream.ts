import { protocolError, RpcError } from "../../base/error.ts";
import { ByteWriter } from "../../codec/byte-writer.ts";
import { Link, type LinkListener } from "../link.ts";
import { FLAG, FRAME, type Header } from "./frame.ts";

/** The credit, in bytes, that each side of a new stream has. */
export const WINDOW = 256 * 1024;
/** Streams take turns frame by frame, so one large message does not hold up the others. */
const MAX_BODY_SIZE = 64 * 1024;

/** What a stream needs of its session. */
export interface StreamCarrier {
  isCongested(): boolean;
  send(header: Header, body?: Uint8Array): void;
  forget(stream: YamuxStream): void;
}

/** One stream of a session. It gives credit only for bytes that a listener has taken, so it holds one window at most. */
export class YamuxStream extends Link {
  readonly id: number;
  readonly #carrier: StreamCarrier;
  #unsent: Uint8Array[] = [];
  #sendCredit = WINDOW;
  #owesDrain = false;
  #writes: "open" | "ending" | "ended" = "open";
  /** What has arrived while the stream was paused or had no listener. */
  #held: ByteWriter | undefined;
  #receiveCredit = WINDOW;
  #creditOwed = 0;
  #reads: "open" | "ending" | "ended" = "open";
  #isPaused = false;
  #hasListener = false;
  #isCutOff = false;

  constructor(id: number, carrier: StreamCarrier) {
    super();
    this.id = id;
    this.#carrier = carrier;
  }

  write(bytes: Uint8Array): boolean {
    if (this.isClosed || this.#writes !== "open" || bytes.length === 0) return true;
    this.#unsent.push(bytes);
    while (this.#sendPiece());
    this.#owesDrain ||= this.#unsent.length > 0;
    return this.#unsent.length === 0;
  }

  pause(): void {
    this.#isPaused = true;
  }

  resume(): void {
    this.#isPaused = false;
    // Later, as with a socket: whoever resumes may be in the middle of reading.
    queueMicrotask(() => this.#deliverHeld());
  }

  override listen(listener: LinkListener): void {
    this.#hasListener = true;
    super.listen(listener);
    this.#deliverHeld();
  }

  override detach(unread: Uint8Array): void {
    this.#hasListener = false;
    super.detach(unread);
  }

  /** Sends one frame of what waits. False if there is nothing more that can be sent now. */
  sendNext(): boolean {
    if (this.#sendPiece()) return true;
    if (this.#unsent.length > 0 || this.isClosed) return false;
    if (this.#writes === "ending") {
      this.#writes = "ended";
      this.#signal(FLAG.fin);
      this.linger();
    } else if (this.#owesDrain) {
      this.#owesDrain = false;
      this.drained();
    }
    return false;
  }

  peerGranted(credit: number): void {
    this.#sendCredit += credit;
    while (this.sendNext());
  }

  /** Checks the size of a data frame, before any of its body is kept. */
  peerAnnounced(size: number): void {
    if (size > this.#receiveCredit)
      throw protocolError(
        `yamux stream ${this.id} got ${size} bytes, with credit for ${this.#receiveCredit}`,
      );
    this.#receiveCredit -= size;
  }

  peerSent(bytes: Uint8Array): void {
    // Go's yamux lets a write that is under way follow the FIN of a `Close`.
    if (this.#reads !== "open") return;
    if (this.#isReading && !this.#held) {
      this.#deliver(bytes);
      return;
    }
    this.#held ??= new ByteWriter();
    this.#held.append(bytes);
  }

  peerFinished(): void {
    if (this.#reads === "open") this.#reads = "ending";
    this.#deliverHeld();
  }

  peerReset(): void {
    this.cutOff(new RpcError("connection", "the peer reset the yamux stream"));
  }

  /** Closes with no word to the peer. What had arrived can still be read. */
  cutOff(error?: Error): void {
    this.#isCutOff = true;
    const held = this.#held;
    this.#held = undefined;
    if (held) this.received(held.view());
    this.destroy(error);
  }

  protected endWrites(): void {
    if (this.#writes === "open") this.#writes = "ending";
    while (this.sendNext());
  }

  protected release(): void {
    // A message that is cut short must not look like a clean end.
    const farewell = this.#unsent.length > 0 ? FLAG.rst : FLAG.fin;
    if (!this.#isCutOff && this.#writes !== "ended") this.#signal(farewell);
    this.#unsent = [];
    this.#held = undefined;
    this.#carrier.forget(this);
  }

  get #isReading(): boolean {
    return this.#hasListener && !this.#isPaused && !this.isClosed;
  }

  #sendPiece(): boolean {
    const [first] = this.#unsent;
    if (!first || this.#sendCredit === 0 || this.#carrier.isCongested()) return false;
    const body = first.subarray(0, Math.min(this.#sendCredit, MAX_BODY_SIZE));
    if (body.length === first.length) this.#unsent.shift();
    else this.#unsent[0] = first.subarray(body.length);
    this.#sendCredit -= body.length;
    this.#carrier.send({ type: FRAME.data, flags: 0, streamId: this.id, length: body.length }, body);
    return true;
  }

  #deliverHeld(): void {
    const held = this.#held;
    if (held && !this.#isReading) return;
    this.#held = undefined;
    if (held) this.#deliver(held.view());
    if (this.#reads !== "ending" || this.isClosed) return;
    this.#reads = "ended";
    this.ended();
    if (this.#writes === "ended") this.destroy();
  }

  #deliver(bytes: Uint8Array): void {
    this.#creditOwed += bytes.length;
    if (this.#creditOwed >= WINDOW / 2 && this.#reads === "open") {
      this.#receiveCredit += this.#creditOwed;
      this.#signal(0, this.#creditOwed);
      this.#creditOwed = 0;
    }
    this.received(bytes);
  }

  #signal(flags: number, credit = 0): void {
    this.#carrier.send({ type: FRAME.windowUpdate, flags, streamId: this.id, length: credit });
  }
}
