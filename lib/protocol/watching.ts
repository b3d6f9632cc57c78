import type { RpcError } from "../base/error.ts";
import type { HttpRequest } from "../transport/http-message.ts";
import type { BinaryFormat } from "../value/conform/wire-forms.ts";
import type { GoType } from "../value/type/types.ts";
import type { CodecOptions, Metadata } from "./protocol.ts";

export type Side = "client" | "server";

/** A message's payload, as a proxy reads it. */
export interface SeenValue {
  value?: unknown;
  /** Where the wire carries types. */
  type?: GoType;
  /** Why there is no value. The messages after it can still be read. */
  unreadable?: string;
  /** The value is a list of several arguments or results, where one is usual. */
  several?: boolean;
  metadata?: Metadata;
  /** In a format that says more than JSON can: the payload's bytes, and how we would write a value in its place. */
  source?: { format: BinaryFormat; bytes: Uint8Array; encode(value: unknown): Uint8Array };
}

export interface SeenRequest extends SeenValue {
  /** The id that its reply will have. Undefined if no reply is due. */
  id: unknown;
  method: string;
  /** The payload encoding, on protocols that have several. */
  codec?: string;
  /** The credential that came with it, so that it can be kept out of what is shown. */
  token?: string;
  /** It is one of our own client's probes, which a server refuses without running anything. */
  isProbe?: boolean;
}

export interface SeenReply extends SeenValue {
  id: unknown;
  /** With `httpStatus`, the message is the text of a response that held no reply to any of `refused`. */
  error?: { message: string; code?: number; data?: unknown; httpStatus?: number; refused?: SeenRequest[] };
  /** The value only begins a stream. */
  continues?: boolean;
}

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

export interface Observer {
  request(from: Side, request: SeenRequest): void;
  reply(from: Side, reply: SeenReply): void;
  /** A whole message has passed that is no call, such as a heartbeat. */
  controlMessage(): void;
  /** The request will get no reply, though the connection goes on. */
  abandoned(caller: Side, id: unknown): void;
}

/** Takes what each side sends, in chunks cut anywhere. Throwing means that the rest cannot be read. */
export type Watcher = Record<Side, (chunk: Uint8Array) => void>;

export interface SeenResponse {
  status: number;
  headers: Map<string, string>;
  body: Uint8Array;
}

/** How a conversation between two other programs is read, without taking part in it. */
export interface Watching {
  stream(observer: Observer, options: CodecOptions): Watcher;
  /** Reads the calls in a plain HTTP request, and returns what reads its response. Undefined if it holds none. */
  http?(
    request: HttpRequest,
    observer: Observer,
    options: CodecOptions,
  ): ((response: SeenResponse) => void) | undefined;
  /** The fields of an argument or a result in which the protocol carries credentials. */
  readonly secretFields?: readonly string[];
}

export function otherSide(side: Side): Side {
  return side === "client" ? "server" : "client";
}

/** For a protocol whose two directions are read alike. */
export function bothSides(readerFor: (from: Side) => Watcher[Side]): Watcher {
  return { client: readerFor("client"), server: readerFor("server") };
}

export function asSeenError(error: RpcError | undefined): SeenReply["error"] {
  return error && { message: error.message, code: error.remoteCode, data: error.data };
}

/** For a payload whose length is known, so that a fault in it harms no other message. */
export function readPayload(decode: () => unknown): SeenValue {
  try {
    return { value: decode() };
  } catch (error) {
    return { unreadable: (error as Error).message };
  }
}
