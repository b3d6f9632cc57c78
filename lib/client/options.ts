import type { CustomProtocol } from "../protocol/custom-protocol.ts";
import type {
  CodecOptions,
  Metadata,
  Protocol,
  Push,
  Request,
  ServerCodec,
  ServerHost,
} from "../protocol/protocol.ts";
import type { Wire } from "../protocol/wire.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import type { TlsOptions } from "../transport/tls.ts";
import type { Input } from "../value/notation/type-builder.ts";
import type { GoType } from "../value/type/types.ts";

export const DEFAULT_TIMEOUT_MS = 30_000;
export const DEFAULT_CONNECT_TIMEOUT_MS = 10_000;

/** Settings that a client gives all its calls, and that one call may override. */
interface SharedOptions {
  /** Milliseconds to wait for a reply, connecting and probing included; 0 for no limit. Default 30,000. */
  timeout?: number;
  /** False sends the type inferred from the value, without asking the server. */
  probe?: boolean;
  /** Send fields that the server lacks, and so will drop, instead of refusing them. */
  allowUnknownFields?: boolean;
  metadata?: Metadata;
}

export interface CallOptions extends SharedOptions {
  signal?: AbortSignal;
  /** The argument's Go type, built with `t` or in Go syntax. Nothing is probed. */
  type?: GoType | string;
  /**
   * Send the argument as it is: on qtalk and duplex an array is no list of parameters, on JSON-RPC 2.0 a scalar is
   * put in none, and on 1.0 an array is the list of parameters.
   */
  raw?: boolean;
  /** Ask for no reply; the call resolves to null once it is written. */
  oneway?: boolean;
  /** Values, or raw bytes, to send after the argument (qtalk and duplex). */
  stream?: Request["stream"];
}

/**
 * Gives an editor its completions, and refuses nothing: a check that refused a wrong argument would also refuse one
 * of a generic type. A generated module checks its arguments.
 */
export type Suggested<Args> = NoInfer<Input<Args>>;

/** The options of a call, from which the compiler learns its argument's type. */
export type TypedCallOptions<Args, Lax> = CallOptions & {
  type?: GoType<Args> | GoType | string;
  allowUnknownFields?: Lax | undefined;
};

export type ClientState = "idle" | "connecting" | "connected" | "disconnected" | "closed";

/** Something that answers the calls a server makes to its client: a `Server`. */
interface Responder {
  respondOn(wire: Wire, protocol: Protocol, peer: ServerCodec): ServerHost;
}

/** The options of a client that hold for any one server. */
export interface CallerOptions extends SharedOptions, Partial<Omit<CodecOptions, "replyTypeOf">> {
  /** Milliseconds for each attempt to connect; 0 for no limit. Default 10,000. */
  connectTimeout?: number;
  /** How many more times to try connecting. A call that was sent is never repeated. */
  retry?: number;
  /** False makes the first lost connection final. By default the next call connects again. */
  redial?: boolean;
  tls?: TlsOptions;
  /** The HTTP path, if not the address's or the protocol's. */
  path?: string;
  /** On `jsonrpc+http`, true means POST and false CONNECT. By default POST follows a refused CONNECT. */
  post?: boolean;
  /** Lets `list` call the usual listing methods even where a handler of the server's own may get the call. */
  askListings?: boolean;
  /** The HTTP path of the page that lists the methods, if not `/debug/rpc`. */
  debugPath?: string;
  /** `name:password` for HTTP basic authentication, in place of any in the address. */
  user?: string;
  /** `http://[user:password@]host:port` or `socks5://…`. The environment is never asked for one. */
  proxy?: string;
  /** The protocol on a given connection (default gob), or one of your own. */
  protocol?: string | CustomProtocol;
  /** Methods as `readGoSource` gives them. */
  schema?: MethodInfo[];
  /** Serves the calls that the server makes back. Without it, they are refused. */
  serve?: Responder;
  onPush?: (message: Push) => void;
  /** `cause` is given when a connection ends or cannot be made. */
  onStateChange?: (state: ClientState, cause?: Error) => void;
  /** Told what was assumed about a value or left unchecked, and which of the server's calls were refused. */
  onNote?: (message: string) => void;
  /** Told each stage of connecting and calling. Tokens, passwords, queries and header values are never in it. */
  onTrace?: (message: string) => void;
}
