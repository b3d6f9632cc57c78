import type { CustomProtocol } from "../protocol/custom-protocol.ts";
import type { Connectable } from "../transport/stream-link.ts";
import type { TlsOptions } from "../transport/tls.ts";
import type { DispatchOptions } from "./dispatcher.ts";

export const DEFAULT_MAX_CALLS_PER_CONNECTION = 1024;
export const DEFAULT_MAX_CALLS = 65_536;
export const DEFAULT_ABANDON_TIMEOUT_MS = 30_000;

/** Timeouts are in milliseconds, and off unless a default is given. One that passes closes the connection. */
export interface ServerOptions extends DispatchOptions {
  /** From a request's first byte to its last. */
  readTimeout?: number;
  /** For a client to take what has been written to it. */
  writeTimeout?: number;
  /** With no call in flight and nothing received. */
  idleTimeout?: number;
  /**
   * For a call to end once its client has left or stopped writing. Past it, the connection's calls no longer count
   * towards `maxCalls`. Default 30,000, or `idleTimeout` if that is shorter; 0 for no limit.
   */
  abandonTimeout?: number;
  /** Past this, the connection is not read until a call ends. Default 1,024. */
  maxCallsPerConnection?: number;
  /** The same, over all connections. Default 65,536. */
  maxCalls?: number;
  /** Default 64 MiB. */
  maxMessageSize?: number;
  /** Give handlers all that the wire showed of an argument, such as `7.0`, in place of plain JavaScript values. */
  verbatim?: boolean;
}

export interface ServeOptions {
  /** If not the address's; gob by default. */
  protocol?: string | CustomProtocol;
  /** The payload encoding, on qtalk and duplex. */
  codec?: string;
  /** The HTTP path, if not the address's or the protocol's. */
  path?: string;
  /** Web origins that may call from a browser, besides this machine's and, off loopback, the server's own. */
  origins?: string[];
}

export interface ListenOptions extends ServeOptions {
  tls?: Pick<TlsOptions, "ca" | "cert" | "key" | "passphrase">;
}

/** A source of connections of your own. */
export interface Listener {
  /** Shown in `Server.addresses`. */
  address: string;
  start(accept: (connection: Connectable) => void): void | Promise<void>;
  close(): void;
}
