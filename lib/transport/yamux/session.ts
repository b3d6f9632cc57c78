import { clearInterval, clearTimeout, setInterval, setTimeout } from "node:timers";
import { protocolError, RpcError, toRpcError } from "../../base/error.ts";
import type { Link } from "../link.ts";
import { encodeFrame, FLAG, FRAME, FrameReader, GO_AWAY, type Header } from "./frame.ts";
import { type StreamCarrier, YamuxStream } from "./stream.ts";

export const MAX_STREAMS = 1024;
const MAX_STREAM_ID = 0xffff_ffff;
/** A peer that asks for this many answers without reading them is not read until it does. */
const MAX_UNREAD_FRAMES = 4096;
const CLOSE_GRACE_MS = 1000;
const KEEP_ALIVE_TICK_MS = 10_000;
/** Silence is counted in ticks, so that a process that was busy or suspended does not blame its peer. */
const SILENT_TICKS = { beforePing: 3, beforeGivingUp: 5 };

export interface SessionOptions {
  /** Takes each stream that the peer opens. Without it, they are refused. */
  onStream?: (stream: Link) => void;
  /** Told when the last stream has closed. */
  onIdle?: () => void;
  keepAliveTick?: number;
}

/** Many streams on one link, as in hashicorp/yamux. */
export class YamuxSession {
  /** Why it ended, unless that was a plain hang-up. */
  failure: Error | undefined;
  readonly #link: Link;
  readonly #options: SessionOptions;
  readonly #streams = new Map<number, YamuxStream>();
  readonly #pings = new Map<number, (answered: boolean) => void>();
  readonly #keepAlive: ReturnType<typeof setInterval>;
  #nextStreamId: number;
  #nextPingId = 1;
  #silentTicks = 0;
  #isCongested = false;
  #unreadFrames = 0;
  #hasEnded = false;
  #goingAway = { us: false, peer: false };

  readonly #carrier: StreamCarrier = {
    isCongested: () => this.#isCongested,
    send: (header, body) => this.#send(header, body),
    forget: (stream) => {
      this.#streams.delete(stream.id);
      if (this.#streams.size > 0 || this.#hasEnded) return;
      if (this.#goingAway.us) void this.close();
      else this.#options.onIdle?.();
    },
  };

  readonly #reader = new FrameReader({
    begin: (header) => this.#beginFrame(header),
    body: ({ streamId }, bytes) => this.#streams.get(streamId)?.peerSent(bytes),
    end: (header) => this.#endFrame(header),
  });

  constructor(link: Link, side: "client" | "server", options: SessionOptions = {}) {
    this.#link = link;
    this.#options = options;
    this.#nextStreamId = side === "client" ? 1 : 2;
    this.#keepAlive = setInterval(
      () => this.#checkAlive(),
      options.keepAliveTick ?? KEEP_ALIVE_TICK_MS,
    ).unref();
    link.listen({
      data: (chunk) => this.#receive(chunk),
      drain: () => this.#sendWaiting(),
      close: (error) => this.#end(error),
    });
  }

  get streamCount(): number {
    return this.#streams.size;
  }

  /** The stream can be written at once. Fails with a connection error if no more can be opened. */
  open(): Link {
    if (this.#hasEnded || this.#goingAway.peer)
      throw new RpcError("connection", "the yamux session takes no more streams", { cause: this.failure });
    if (this.#streams.size >= MAX_STREAMS || this.#nextStreamId > MAX_STREAM_ID)
      throw new RpcError("connection", "the yamux session has too many streams");
    const stream = this.#add(this.#nextStreamId);
    this.#nextStreamId += 2;
    this.#signal(stream.id, FLAG.syn);
    return stream;
  }

  /** Resolves to true at the answer, or to false if the session ends first. */
  ping(): Promise<boolean> {
    if (this.#hasEnded) return Promise.resolve(false);
    const id = this.#nextPingId++;
    return new Promise((resolve) => {
      this.#pings.set(id, resolve);
      this.#send({ type: FRAME.ping, flags: FLAG.syn, streamId: 0, length: id });
    });
  }

  /** Takes no more streams, and closes when the open ones have. */
  drain(): void {
    this.#goAway(GO_AWAY.normal);
    if (this.#streams.size === 0) void this.close();
  }

  /** Ends every stream now, and the link once the frames that were written have left. */
  close(failure?: Error): Promise<void> {
    if (this.#hasEnded) return this.closed();
    this.#goAway(failure ? GO_AWAY.protocolError : GO_AWAY.normal);
    this.#end(failure);
    const timer = setTimeout(() => this.#link.destroy(), CLOSE_GRACE_MS);
    return this.#link.finish().then(() => clearTimeout(timer));
  }

  closed(): Promise<void> {
    return this.#link.closed();
  }

  #receive(chunk: Uint8Array): void {
    if (this.#hasEnded) return;
    this.#silentTicks = 0;
    try {
      this.#reader.receive(chunk);
    } catch (error) {
      void this.close(toRpcError(error, "protocol"));
    }
  }

  #beginFrame(header: Header): void {
    if (this.#hasEnded) return;
    if (header.type === FRAME.goAway) this.#onGoAway(header.length);
    else if (header.type === FRAME.ping) this.#onPing(header);
    else this.#onStreamFrame(header);
  }

  #onStreamFrame({ type, flags, streamId, length }: Header): void {
    if (flags & FLAG.syn) this.#accept(streamId);
    const stream = this.#streams.get(streamId);
    if (type === FRAME.windowUpdate) stream?.peerGranted(length);
    else if (stream) stream.peerAnnounced(length);
    // Otherwise a peer that writes to a stream that we have closed would wait for credit for ever.
    else if (length > 0 && !(flags & FLAG.syn)) this.#signal(streamId, FLAG.rst);
  }

  #endFrame({ type, flags, streamId }: Header): void {
    if (type === FRAME.ping || type === FRAME.goAway) return;
    if (flags & FLAG.rst) this.#streams.get(streamId)?.peerReset();
    else if (flags & FLAG.fin) this.#streams.get(streamId)?.peerFinished();
  }

  #onPing({ flags, length: id }: Header): void {
    if (flags & FLAG.syn) {
      this.#send({ type: FRAME.ping, flags: FLAG.ack, streamId: 0, length: id });
      return;
    }
    this.#pings.get(id)?.(true);
    this.#pings.delete(id);
  }

  #onGoAway(reason: number): void {
    this.#goingAway.peer = true;
    if (reason === GO_AWAY.normal) return;
    const blame = reason === GO_AWAY.protocolError ? "a protocol error" : `error ${reason}`;
    this.#link.destroy(new RpcError("connection", `the peer ended the yamux session with ${blame}`));
  }

  #accept(id: number): void {
    const isOursToOpen = id % 2 === this.#nextStreamId % 2;
    if (id === 0 || isOursToOpen || this.#streams.has(id))
      throw protocolError(`the peer may not open yamux stream ${id}`);
    const { onStream } = this.#options;
    if (!onStream || this.#goingAway.us || this.#streams.size >= MAX_STREAMS) {
      this.#signal(id, FLAG.rst);
      return;
    }
    const stream = this.#add(id);
    this.#signal(id, FLAG.ack);
    onStream(stream);
  }

  #add(id: number): YamuxStream {
    const stream = new YamuxStream(id, this.#carrier);
    stream.peerAddress = this.#link.peerAddress;
    stream.peerCertificate = this.#link.peerCertificate;
    this.#streams.set(id, stream);
    return stream;
  }

  #goAway(reason: number): void {
    if (this.#goingAway.us && reason === GO_AWAY.normal) return;
    this.#goingAway.us = true;
    this.#send({ type: FRAME.goAway, flags: 0, streamId: 0, length: reason });
  }

  #signal(streamId: number, flags: number): void {
    this.#send({ type: FRAME.windowUpdate, flags, streamId, length: 0 });
  }

  #send(header: Header, body?: Uint8Array): void {
    if (this.#hasEnded || this.#link.write(encodeFrame(header, body))) return;
    this.#isCongested = true;
    this.#unreadFrames++;
    if (this.#unreadFrames === MAX_UNREAD_FRAMES) this.#link.pause();
  }

  /** Gives each stream a frame in turn, until all is sent or the link is full again. */
  #sendWaiting(): void {
    if (!this.#isCongested) return;
    if (this.#unreadFrames >= MAX_UNREAD_FRAMES) this.#link.resume();
    this.#isCongested = false;
    this.#unreadFrames = 0;
    // A map's loop also visits what is added on the way, so a stream that has sent gets another turn, last.
    for (const [id, stream] of this.#streams) {
      if (!stream.sendNext() || stream.isClosed) continue;
      this.#streams.delete(id);
      this.#streams.set(id, stream);
    }
  }

  #checkAlive(): void {
    this.#silentTicks++;
    if (this.#silentTicks === SILENT_TICKS.beforePing)
      this.#send({ type: FRAME.ping, flags: FLAG.syn, streamId: 0, length: 0 });
    if (this.#silentTicks === SILENT_TICKS.beforeGivingUp)
      this.#link.destroy(new RpcError("connection", "the peer did not answer a yamux ping"));
  }

  #end(failure: Error | undefined): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.failure = failure;
    clearInterval(this.#keepAlive);
    for (const stream of [...this.#streams.values()]) stream.cutOff(failure);
    for (const settle of this.#pings.values()) settle(false);
    this.#pings.clear();
  }
}
