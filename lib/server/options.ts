import type { Protocol } from "../protocol/protocol.ts";
import type { TlsOptions } from "../transport/open-socket.ts";
import type { Connectable } from "../transport/stream-link.ts";
import type { DispatchOptions } from "./dispatcher.ts";

export const DEFAULT_MAX_CALLS_PER_CONNECTION = 1024;
export const DEFAULT_MAX_CALLS = 65_536;

/** Timeouts are in milliseconds, and off by default. One that passes closes the connection. */
export interface ServerOptions extends DispatchOptions {
  /** From a request's first byte to its last. */
  readTimeout?: number;
  /** For a client to take what has been written to it. */
  writeTimeout?: number;
  /** With no call in flight and nothing received. */
  idleTimeout?: number;
  /** Past this, the connection is not read until a call ends. Default 1,024. */
  maxCallsPerConnection?: number;
  /** The same, over all connections. Default 65,536. */
  maxCalls?: number;
  /** Default 64 MiB. */
  maxMessageSize?: number;
}

export interface ServeOptions {
  /** If not the address's; gob by default. */
  protocol?: string | Protocol;
  /** The payload encoding, on qtalk and duplex. */
  codec?: string;
  /** The HTTP path, if not the address's or the protocol's. */
  path?: string;
  /** Web origins that may call from a browser, besides the server's own and this machine's. */
  origins?: string[];
}

export interface ListenOptions extends ServeOptions {
  tls?: Pick<TlsOptions, "ca" | "cert" | "key">;
}

/** A source of connections of your own. */
export interface Listener {
  /** Shown in `Server.addresses`. */
  address: string;
  start(accept: (connection: Connectable) => void): void | Promise<void>;
  close(): void;
}
