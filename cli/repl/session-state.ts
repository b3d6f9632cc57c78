import type { Client, ClientState } from "../../lib/internal.ts";
import type { ArgumentSyntax } from "../input/arguments.ts";
import type { Paint } from "../output/style.ts";
import type { Target } from "../target.ts";
import type { Entry } from "./entry.ts";
import type { Knowledge } from "./knowledge.ts";
import type { SessionVariables } from "./session-variables.ts";
import type { Transcript } from "./transcript.ts";

/** A call that has not ended. */
export interface Job {
  /** Only background calls are numbered. */
  id: number | undefined;
  method: string;
  started: number;
  cancel(): void;
  done: Promise<void>;
}

export interface Status {
  address: string;
  protocol: string;
  state: ClientState;
  inFlight: number;
}

export interface SessionView {
  /** May return a promise, to hold a stream back. */
  show(entry: Entry): void | Promise<void>;
  /** The status, or what is known of the server, has changed. */
  changed?(): void;
  columns?(): number;
  paint?: Paint;
}

/** What the REPL's commands see of a session. */
export interface SessionState {
  readonly variables: SessionVariables;
  readonly jobs: Set<Job>;
  readonly transcript: Transcript;
  readonly view: SessionView;
  readonly target: Target;
  readonly client: Client;
  readonly knowledge: Knowledge;
  readonly paint: Paint;
  readonly status: Status;
  readonly syntax: ArgumentSyntax;
  readonly signal: AbortSignal | undefined;
  finished: boolean;
  isAdrift: boolean;
  timeout: number | undefined;
  clientFor(target: Target): Promise<Client>;
  adopt(target: Target, client: Client): void;
  survey(): Promise<void>;
  settled(): Promise<void>;
}
