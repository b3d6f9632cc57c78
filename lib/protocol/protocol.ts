import type { RpcError } from "../base/error.ts";
import type { Limits } from "../base/limits.ts";
import type { Decoding } from "../dialect/dialect.ts";
import type { HttpRequest, HttpResponse } from "../transport/http-message.ts";
import type { Link } from "../transport/link.ts";
import type { BinaryFormat } from "../value/conform/wire-forms.ts";
import type { GoType } from "../value/type/types.ts";
import type { Outline } from "./outline.ts";
import type { Watching } from "./watching.ts";
import type { Wire } from "./wire.ts";

export type Metadata = Record<string, string>;

/** What both ends of a connection are set up with. */
export interface CodecOptions extends Limits {
  /** Keep what plain JavaScript values would blur, such as `7.0`, so that a reply can be sent back as it came. */
  exactNumbers?: boolean;
  /** Also keep what a typed wire tells apart and its printed form does not, such as an `int8` in an interface. */
  verbatim?: boolean;
  /** The payload encoding, on protocols that have several. */
  codec?: string;
  /** Compress large payloads with gzip. */
  gzip?: boolean;
  /** Milliseconds between heartbeats. */
  heartbeat?: number;
  /** Sent with every request, to authenticate. */
  token?: string;
  /** For an address that uses HTTP. */
  headers?: Record<string, string>;
  /** The `Content-Type` in each message's header, on a protocol whose framing has headers. */
  contentType?: string;
  /** The declared type of a method's reply, for a codec that reads types from the wire. */
  replyTypeOf?(method: string): GoType | undefined;
}

export interface Request {
  seq: number;
  method: string;
  args: unknown;
  /** On a typed protocol, the type that `args` has been checked against. */
  type?: GoType;
  metadata?: Metadata;
  oneway?: boolean;
  /** The argument is sent as it is, where the protocol would put it in a list. On JSON-RPC 1.0, only a list can be. */
  raw?: boolean;
  /** Milliseconds that the caller will still wait. */
  timeout?: number;
  /** Values, or raw bytes, to send after the argument. */
  stream?: AsyncIterable<unknown> | Iterable<unknown>;
}

/** A request whose argument has the given type but can never be decoded, so that it runs no method. */
export interface Probe {
  type: GoType;
  value: unknown;
}

/** A message that a server sends unasked. */
export interface Push {
  method: string;
  payload: Uint8Array;
  metadata: Metadata;
}

/** What a client's codec reports. A sequence number that nobody waits for is ignored. */
export interface ClientEvents {
  reply(seq: number, value: unknown, metadata?: Metadata): void;
  fail(seq: number, error: RpcError, metadata?: Metadata): void;
  push(message: Push): void;
  /** The server will read no more from this connection, so later calls need another. */
  retire?(): void;
  /** Tells the user what the server may have done with a value. */
  note?(message: string): void;
  /**
   * Takes the calls that the server makes to this client, and refuses them if the client serves none. A connection
   * has one host. Its `dispatch` throws if too many calls wait, which must end the connection.
   */
  host(peer: ServerCodec): ServerHost;
}

export interface ClientCodec {
  /** Takes a chunk cut anywhere. Throwing ends the connection. */
  receive(chunk: Uint8Array): void;
  /** Throwing fails this call alone, so nothing may have been written by then. */
  send(request: Request): void;
  /** Only on typed protocols. */
  probe?(seq: number, method: string, probe: Probe): void;
  /** Only on multiplexed protocols. Gets an answer without making a call, and tells whether the server is ours. */
  greet?(): Promise<boolean>;
  /** The caller no longer waits for `seq`. */
  cancel?(seq: number): void;
  /** Forgets a function that was sent as a callback; false if it was not known. */
  release?(callback: object): boolean;
  close?(cause: RpcError): void;
  /** The server is known to answer `DESCRIBE_METHOD`. */
  readonly peerDescribesItself?: boolean;
}

/** The method under which our own server lists what it serves. */
export const DESCRIBE_METHOD = "rpc.Describe";

/** Why a call failed; each protocol has its own words for the first three. */
export interface Failure {
  reason: "no-service" | "no-method" | "bad-argument" | "refused" | "failed";
  message: string;
  code?: number;
  data?: unknown;
}

/** Both directions of a call that stays open, on qtalk and duplex. Iterating gives the peer's values. */
export interface Stream extends AsyncIterable<unknown> {
  /** On the caller's side, the value that the reply began with. */
  readonly initial: unknown;
  /** The peer's data as raw bytes, in place of values. */
  bytes(): AsyncIterable<Uint8Array>;
  /** On a handler's side, starts the reply with `initial`. Sending does so too, with null. */
  open(initial?: unknown): Promise<void>;
  send(value: unknown): Promise<void>;
  write(bytes: Uint8Array): Promise<void>;
  /** Tells the peer that no more follows; it may still send. */
  end(): Promise<void>;
  /** Ends both directions, which cancels the call. */
  close(): void;
}

/** A request that a server's codec has read. Exactly one of `reply` and `fail` ends it. */
export interface IncomingCall {
  readonly method: string;
  readonly args: unknown;
  /** Why the argument could not be read. No handler runs. */
  readonly unreadable?: string;
  /** Whether an array in `args` is a list of parameters rather than one argument. */
  readonly positional?: "always" | "maybe";
  /** The format that the argument came in and the reply goes in, where that bears on times and bytes. */
  readonly dialect?: BinaryFormat;
  /** The caller wants no reply, and need not stay for one. */
  readonly oneway?: boolean;
  readonly metadata?: Metadata;
  readonly token?: string;
  /** Milliseconds that the caller will wait. */
  readonly timeout?: number;
  readonly stream?: Stream;
  /** Calls back if the caller gives up. */
  onCancel?(callback: () => void): void;
  /** Throws, having written nothing, if the value cannot be encoded. */
  reply(value: unknown, type: GoType | undefined, metadata: Metadata | undefined): void | Promise<void>;
  fail(failure: Failure, metadata: Metadata | undefined): void | Promise<void>;
}

export interface ServerHost {
  dispatch(call: IncomingCall): void;
  heartbeat(): void;
  /** How many calls one connection may have in flight. */
  readonly maxCallsInFlight: number;
  /** The declared type of a method's argument, for a codec that reads types from the wire. */
  argumentTypeOf?(method: string): GoType | undefined;
}

export interface ServerCodec {
  /** Takes a chunk cut anywhere. Throwing ends the connection. */
  receive(chunk: Uint8Array): void;
  /** Part of a request has arrived. */
  readonly midRequest?: boolean;
  push?(message: Push): void;
  /** Calls the client. `type` is that of `args`, for a typed protocol. */
  call?(method: string, args: unknown, signal?: AbortSignal, type?: GoType): Promise<unknown>;
  /** A call of the client is unanswered, so reading must go on. */
  readonly awaitsReply?: boolean;
  release?(callback: object): boolean;
  close?(cause: RpcError): void;
}

export interface HttpStyle {
  path: string;
  /** The status text that answers CONNECT. Without it, `http://` means one POST a message. */
  connected?: string;
  /** The usual path for one POST a message, where servers take either that or CONNECT. */
  postPath?: string;
  /** WebSocket messages are text, one value each. */
  text?: boolean;
  /** `respond` is offered requests for every path. */
  anyPath?: boolean;
  /** Answers a plain HTTP request. It returns undefined for one that is not the protocol's. */
  respond?(request: HttpRequest, host: ServerHost, options: CodecOptions): Promise<HttpResponse> | undefined;
}

export type HttpResponder = NonNullable<HttpStyle["respond"]>;

/** A method as a server's own listing gives it. */
export interface ListedMethod {
  name: string;
  args?: GoType;
  params?: GoType[];
  reply?: GoType;
  doc?: string;
}

/** A method that lists a server's others. It takes no argument. */
export interface ListingCall {
  readonly method: string;
  /** Whether the refusal of `DESCRIBE_METHOD` comes from a library that answers this call itself. */
  isBuiltIn(refusal: RpcError): boolean;
  /** Undefined if the reply is no such list. A name that ends in `*` stands for all that start so. */
  read(reply: unknown): ListedMethod[] | undefined;
}

/** How a Go server of this protocol tells its methods, if it does. */
export interface Listing {
  /** The path of a page in the form of Go's `/debug/rpc`. */
  readonly debugPage?: string;
  /** Each is made only where it is built in, or when the user asks, since it could run a handler. */
  readonly calls?: readonly ListingCall[];
  /** Asks the server's reflection service. `call` resolves to undefined if there is no such method. */
  reflect?(call: (method: string, args: unknown) => Promise<unknown>): Promise<ListedMethod[] | undefined>;
}

/** How `detect` recognises the protocol. By default, it calls a method that cannot exist and reads the refusal. */
export interface DetectionStyle {
  /** The name of the protocol that answers on this link, which may be a related one. */
  recognise?(link: Link, options: CodecOptions): Promise<string | undefined>;
  /** A header in the answer to `GET /` that must be seen before this protocol is tried on TCP. */
  readonly fingerprint?: string;
  /** First bytes, in Latin-1, that identify a server whatever it was sent. Detection stops on seeing them. */
  readonly openings?: readonly string[];
  /** For a protocol with no CONNECT of its own: that of a related protocol which `recognise` also knows. */
  readonly kinTunnel?: HttpStyle;
  /** It is not tried over HTTP, where a related protocol finds it. */
  readonly rawOnly?: boolean;
}

/** The likely cause when a server hangs up, says nothing, or is gone after a request that no schema guided. */
export interface Hints {
  hangUp?: string;
  silence?: string;
  died?: string;
}

/** One wire protocol, both ends. Clients and servers know protocols through this alone. */
export interface Protocol extends Outline {
  client(wire: Wire, events: ClientEvents, options: CodecOptions): ClientCodec;
  server(wire: Wire, host: ServerHost, options: CodecOptions): ServerCodec;
  /** How its Go servers name fields and write values, where the wire carries no types. */
  readonly decoding?: Decoding;
  readonly http?: HttpStyle;
  readonly listing?: Listing;
  readonly detection?: DetectionStyle;
  /** What a ping calls in place of the empty name, which some servers of the protocol take for a reply. */
  readonly pingMethod?: string;
  readonly hints?: Hints;
  /** Loads what a proxy reads its conversations with. */
  readonly watching?: () => Promise<Watching>;
}
