import type { CallerOptions } from "../client/options.ts";
import type { Connectable } from "../transport/stream-link.ts";

/** Something that answers `Plugin.*` on a connection: a `Server`. */
export interface Servable {
  serveConnection(connection: Connectable): Promise<void>;
}

export type PluginEnv = Record<string, string | undefined>;

/** How to launch a go-plugin plugin, and what to ask of it. */
export interface PluginOptions {
  /** The application's magic cookie, as `{ KEY: "VALUE" }`. */
  cookie?: Record<string, string>;
  /** The name that a client's object is dispensed under. */
  dispense?: string;
  /** The application's protocol versions to offer. With none, the plugin serves its lowest. */
  versions?: number[];
  /** Secures the socket with certificates that are made for this launch. */
  autoMtls?: boolean;
  /** The program's arguments. */
  args?: string[];
  /** The program's other variables. It inherits none; pass `process.env` for that. */
  env?: PluginEnv;
  /** The host's side, for the plugin to call back: the first has the broker id 1, the second 2, and so on. */
  hostServices?: Servable[];
  /** Told each line that the plugin prints or logs, and those of a panic. */
  onOutput?: (line: string, stream: "stdout" | "stderr") => void;
}

export interface HostOptions extends CallerOptions {
  /** For a `plugin://` address, and for attaching to a plugin. */
  plugin?: PluginOptions;
}

/** What a plugin can dispense, by name: a server, or a function that makes one for each `Dispense`. */
export type PluginSet = Record<string, Servable | (() => Servable | Promise<Servable>)>;

export interface ServePluginOptions {
  /** The variables that the host set: pass `process.env`. */
  env?: PluginEnv;
  /** The application's magic cookie, as `{ KEY: "VALUE" }`, which `env` must hold. */
  cookie?: Record<string, string>;
  /** The application's protocol versions that it serves. Default 1. */
  versions?: number[];
  /** `plugin+unix://` or `plugin+tcp://`, for hosts to attach to. By default it is a private socket. */
  address?: string;
  onError?: (error: Error) => void;
}

/** This process, serving as a go-plugin plugin. */
export interface ServedPlugin extends AsyncDisposable {
  /** The line that a host waits for. It must be the first on stdout. */
  readonly handshake: string;
  readonly address: string;
  readonly version: number;
  /** Resolves when a host has asked the plugin to quit. */
  readonly quit: Promise<void>;
  /** Stops listening, and closes every connection at once. */
  close(): Promise<void>;
}
