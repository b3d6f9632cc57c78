import type { Metadata, Stream } from "../protocol/protocol.ts";
import type { GoType } from "../value/type/types.ts";

/** A client's connection, as handlers and plugins see it. */
export interface Connection {
  readonly id: number;
  /** `host:port` on TCP, else empty or a word. */
  readonly peerAddress: string;
  readonly protocol: string;
  /** The subject of the client's certificate, under mutual TLS. */
  readonly peerCertificate: Record<string, unknown> | undefined;
  readonly callsInFlight: number;
  /** Yours, for as long as the connection lasts. */
  readonly state: Record<string, unknown>;
  /** Sends a message that the client did not ask for (rpcx). Throws if it cannot be sent. */
  push(method: string, payload: Uint8Array | string, metadata?: Metadata): void;
  /** Calls a method of the client (birpc, qtalk and duplex). On birpc, `type` states the argument's Go type. */
  call<Reply = unknown>(
    method: string,
    args?: unknown,
    options?: { signal?: AbortSignal; type?: GoType | string },
  ): Promise<Reply>;
  /** Stops serving a function that was sent as a callback. False if it was not being served. */
  release(callback: (...args: never[]) => unknown): boolean;
  /** Closes at once. */
  close(): void;
}

/** What a handler knows about its call. */
export interface Context {
  readonly method: string;
  readonly peerAddress: string;
  /** Undefined for `Server.invoke`. */
  readonly connection: Connection | undefined;
  readonly metadata: Metadata;
  /** What is put here goes back with the reply, on protocols that can carry it. */
  readonly replyMetadata: Metadata;
  /** The client's token, or its `Authorization` header. */
  readonly token: string | undefined;
  /** Aborts when the client hangs up or cancels, its deadline passes, or the server is closed. */
  readonly signal: AbortSignal;
  /** The rest of the call's channel (qtalk and duplex). Sending on it makes the reply a stream. */
  readonly stream: Stream | undefined;
}
