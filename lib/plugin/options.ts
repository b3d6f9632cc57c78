import type { Connectable } from "../transport/stream-link.ts";

/** Something that answers `Plugin.*` on a connection: a `Server`. */
export interface Servable {
  serveConnection(connection: Connectable): Promise<void>;
}

export type Variables = Record<string, string | undefined>;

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
  env?: Variables;
  /** The host's side, for the plugin to call back: the first has the broker id 1, the second 2, and so on. */
  hostServices?: Servable[];
  /** Told each line that the plugin prints or logs, and those of a panic. */
  onOutput?: (line: string, stream: "stdout" | "stderr") => void;
}
