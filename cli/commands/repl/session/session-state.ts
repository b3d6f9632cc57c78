import type { Client, ClientState } from "../../../../lib/mod.ts";
import type { MethodCache } from "../../../completion/method-cache.ts";
import type { ArgumentSyntax } from "../../../input/arguments.ts";
import type { Paint } from "../../../output/style.ts";
import type { Statement } from "../../../script/line.ts";
import type { RpcTarget } from "../../../target/target.ts";
import type { Drafts } from "./drafts.ts";
import type { History } from "./history.ts";
import type { LineOutput } from "./line-output.ts";
import type { SessionVariables } from "./session-variables.ts";
import type { Transcript } from "./transcript.ts";
import type { ViewEntry } from "./view-entry.ts";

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
  show(entry: ViewEntry): void | Promise<void>;
  /** The status, or what is known of the server, has changed. */
  changed?(): void;
  columns?(): number;
  rows?(): number;
  paint?: Paint;
  /** Lets another program use the terminal, until the function that it returns is called. */
  lendTerminal?(): () => void;
}

/** What the REPL's commands see of a session. */
export interface SessionState {
  readonly variables: SessionVariables;
  readonly jobs: Set<Job>;
  readonly transcript: Transcript;
  readonly view: SessionView;
  readonly output: LineOutput;
  readonly history: History;
  readonly drafts: Drafts;
  /** A person is typing. */
  readonly isInteractive: boolean;
  /** A line may start a pipe's command or the editor. */
  readonly allowsShell: boolean;
  readonly target: RpcTarget;
  readonly client: Client;
  readonly methodCache: MethodCache;
  readonly paint: Paint;
  readonly status: Status;
  readonly syntax: ArgumentSyntax;
  /** As `syntax`, with callbacks where the protocol has them. */
  readonly callSyntax: ArgumentSyntax;
  readonly signal: AbortSignal | undefined;
  lastConnectFailed: boolean;
  timeout: number | undefined;
  clientFor(target: RpcTarget): Promise<Client>;
  switchTo(target: RpcTarget, client: Client): void;
  /** Resolves to whether it has succeeded. A background call has not yet. */
  call(statement: Statement): Promise<boolean>;
  /** Adds what may have been meant to a server's refusal of a method's name. */
  explain(error: unknown, method: string): unknown;
  /** Shows a note below all else that the running line shows. Undefined takes it back. */
  afterLine(note: string | undefined): void;
  fail(error: unknown, label?: string): Promise<void>;
  nextJobNumber(): number;
  leave(): void;
  reflect(): Promise<void>;
  preloadMethods(): Promise<void>;
  settled(): Promise<void>;
}
