import type { ClientState } from "../../../../lib/mod.ts";
import { outlineOf } from "../../../../lib/protocol/table/protocols.ts";
import type { MethodCache } from "../../../completion/method-cache.ts";
import { callbackMaker, pushFields } from "../../../output/events.ts";
import { EXIT, exitCodeOf } from "../../../output/exit-code.ts";
import type { Paint } from "../../../output/style.ts";
import { isValue, parseStatement, type Statement } from "../../../script/line.ts";
import { notForCommand } from "../../../script/read-task.ts";
import { Script } from "../../../script/script.ts";
import type { ScriptServer, ServerObservers } from "../../../script/server.ts";
import { noteIfDemo } from "../../../target/connect.ts";
import { loadSchema, readsExecutable } from "../../../target/schema.ts";
import { settingsFor } from "../../../target/settings.ts";
import type { RpcTarget } from "../../../target/target.ts";
import { COMMANDS, runCommand } from "./commands.ts";
import { Drafts } from "./drafts.ts";
import { History } from "./history.ts";
import { commandIn, pipeOf, suggestionFor } from "./interpret.ts";
import { LineOutput } from "./line-output.ts";
import { SessionReporter } from "./reporter.ts";
import { SessionVariables } from "./session-variables.ts";
import { Transcript } from "./transcript.ts";
import type { SessionView } from "./view-entry.ts";

export interface Status {
  address: string;
  protocol: string;
  state: ClientState;
  inFlight: number;
}

export interface ReplOptions {
  /** A person is typing, so the server's executable is read without `--reflect`. */
  isInteractive?: boolean;
  /** A line may start a pipe's command or the editor. By default only a person's may. */
  allowsShell?: boolean;
  /** A pushed payload that is JSON is shown as JSON. By default only a person sees it so. */
  parsesPushes?: boolean;
  /** The values of `--var`. */
  variables?: Map<string, unknown>;
}

/** What is said of a line as it starts. */
export interface LineOptions {
  /** It was piped, pasted or typed ahead. */
  isUnattended?: boolean;
  /** Is told how it has ended, unless that needs no report. A background call may end much later. */
  onEnd?(name: string | undefined, failure: unknown): void;
}

export interface RunningLine extends LineOptions {
  controller: AbortController;
}

/** A script with what a person needs round it: history, pipes, an editor and more commands. It has no terminal. */
export class ReplSession extends Script<SessionVariables> {
  readonly transcript = new Transcript();
  readonly drafts = new Drafts();
  readonly view: SessionView;
  readonly output: LineOutput;
  readonly allowsShell: boolean;
  readonly callback = callbackMaker((value) => this.view.show({ kind: "event", value }));
  /** The exit code of the first line that failed. */
  exitCode = EXIT.ok;
  finished = false;
  history = new History();
  readonly #parsesPushes: boolean;
  /** Settles once the executable has been read. It is dropped with the connection: the next server may be another build. */
  #reflection: Promise<unknown> | undefined;
  /** Whether the running line may be a call. A failed call unsets `$_`, but a failed command does not. */
  #mayBeCall = true;
  /** The last thing that the user did was to ask to leave, with calls running. */
  #wasWarned = false;
  #lastNote: string | undefined;
  #line: RunningLine | undefined;

  private constructor(view: SessionView, options: ReplOptions) {
    const { isInteractive = false, allowsShell = isInteractive, parsesPushes = isInteractive } = options;
    super(new SessionVariables(), { isInteractive, showsValues: true });
    this.view = view;
    this.output = new LineOutput(view);
    this.allowsShell = allowsShell;
    this.#parsesPushes = parsesPushes;
    this.variables.give(options.variables ?? new Map());
  }

  static async create(target: RpcTarget, view: SessionView, options: ReplOptions = {}): Promise<ReplSession> {
    const session = new ReplSession(view, options);
    await session.switchTo(await session.open(target));
    return session;
  }

  get methodCache(): MethodCache {
    return this.server.methodCache;
  }

  get paint(): Paint {
    return this.output.paint;
  }

  get status(): Status {
    const { address, protocol, state } = this.client;
    return {
      address: this.target.address === undefined ? "demo" : address,
      protocol,
      state,
      inFlight: this.jobs.size,
    };
  }

  /** For the options of a command's own requests. */
  get signal(): AbortSignal | undefined {
    return this.#line?.controller.signal;
  }

  /** Gives the client the types of the executable that listens now, if it is to have them. */
  async reflect(): Promise<void> {
    const { server } = this;
    const target: RpcTarget = { ...server.target, explores: this.isInteractive };
    if (!this.isInteractive) noteIfDemo(target);
    if (!readsExecutable(target)) return;
    this.#reflection ??= loadSchema(server.client, target).then((schema) => {
      server.schema = schema;
      if (schema) server.methodCache.replaceReflected(schema);
    });
    try {
      await this.#reflection;
    } finally {
      // The server may be yet to start.
      if (server.client.state !== "connected") this.#reflection = undefined;
    }
  }

  override switchTo(server: ScriptServer): Promise<void> {
    this.transcript.switchServer(server.target, this.variables.isLinePrivate);
    this.#reflection = undefined;
    return super.switchTo(server);
  }

  override confirm(text: string): void | Promise<void> {
    return this.view.show({ kind: "note", text });
  }

  override suggest(word: string, methods: string[]): string | undefined {
    return suggestionFor(word, methods);
  }

  /** Loads the methods for completion. It sends nothing that a catch-all handler could take for a call. */
  async preloadMethods(): Promise<void> {
    // The first line that needs the types reports why there are none.
    await this.reflect().catch(() => {});
    if (outlineOf(this.client.protocol).arguments.typed || settingsFor(this.target).go)
      await this.methodCache.loadList();
    this.view.changed?.();
  }

  /** Runs one line and shows what comes of it. Never rejects. */
  async execute(text: string, options: LineOptions = {}): Promise<void> {
    this.#line = { ...options, controller: new AbortController() };
    this.#mayBeCall = true;
    this.variables.beginLine(/^\s/.test(text), options.isUnattended === true);
    try {
      const statement = parseStatement(this.#openPipe(text));
      if (statement) await this.#interpret(statement);
    } catch (error) {
      options.onEnd?.(undefined, error);
      await this.reject(text, error, this.#mayBeCall);
    } finally {
      await this.output.closePipe().catch((error) => {
        options.onEnd?.("pipe", error);
        return this.fail(error);
      });
      if (this.#lastNote) await this.view.show({ kind: "note", text: this.#lastNote });
      this.#lastNote = undefined;
      this.#line = undefined;
      this.variables.endLine();
      this.view.changed?.();
    }
  }

  /** Runs a statement as any script would. Resolves to whether it has succeeded, which a background one has not yet. */
  async perform(statement: Statement): Promise<boolean> {
    const reporter = new SessionReporter(this, statement, this.#line as RunningLine);
    await this.run(statement, reporter);
    return reporter.hasSucceeded;
  }

  /** Shows a note below all else that the running line shows. Undefined takes it back. */
  afterLine(note: string | undefined): void {
    this.#lastNote = note;
  }

  /** Ends the session. A person whose background calls would be lost has to ask twice in a row. */
  leave(): void {
    this.finished = !this.isInteractive || this.jobs.size === 0 || this.#wasWarned;
    if (this.finished) return;
    this.#wasWarned = true;
    const [calls, them] =
      this.jobs.size === 1 ? ["1 call is", "it"] : [`${this.jobs.size} calls are`, "them"];
    const text = `${calls} still running: wait waits for ${them}, and leaving again gives up on ${them}`;
    void this.view.show({ kind: "note", text });
  }

  /** Fails a line that did not get as far as running. */
  reject(line: string, error: unknown, mayBeCall = true): Promise<void> {
    this.forgetResultsOf(line, mayBeCall);
    return this.fail(error);
  }

  /** Gives up on the line that is running. */
  interrupt(): void {
    this.#line?.controller.abort();
  }

  /** Shows an error, which decides the exit code if it is the first. */
  async fail(error: unknown, label?: string): Promise<void> {
    // A call that the user cancelled is no failure of theirs.
    if (exitCodeOf(error) !== EXIT.interrupted) this.exitCode ||= exitCodeOf(error);
    await this.view.show({ kind: "error", error, label });
  }

  protected override observers(): ServerObservers {
    let wasDown = false;
    return {
      onPush: (message) =>
        void this.view.show({
          kind: "event",
          value: pushFields(message, { parsesJson: this.#parsesPushes }),
        }),
      onStateChange: (state) => {
        if (state === "connected" && wasDown) this.methodCache.expireLookups();
        if (state === "disconnected") this.#reflection = undefined;
        wasDown = state === "disconnected" || (wasDown && state !== "connected");
        this.view.changed?.();
      },
      onTrace: (text) => void this.view.show({ kind: "note", text }),
    };
  }

  /** Named files are read at once, so that a bad path is reported. The executable is read when it is needed. */
  protected override loadTypes({ client, target }: ScriptServer) {
    return loadSchema(client, { ...target, flags: { ...target.flags, reflect: false } });
  }

  override prepareCall(): Promise<void> {
    return this.reflect();
  }

  protected override jobsChanged(): void {
    this.view.changed?.();
  }

  /** Sends the line's output into its `| COMMAND`, if it has one. Returns the rest of the line. */
  #openPipe(line: string): string {
    const pipe = pipeOf(this, line);
    if (!pipe) return line;
    const controller = this.#line?.controller;
    // A stream has no more reason to go on once its reader has left.
    this.output.openPipe(pipe.command, () => controller?.abort());
    return pipe.before.trim() === "" ? "$_" : pipe.before;
  }

  async #interpret(statement: Statement): Promise<void> {
    const asked = isValue(statement.head) ? undefined : await commandIn(this, statement);
    if (asked?.command !== "quit") this.#wasWarned = false;
    if (!asked) return void (await this.perform(statement));
    this.#mayBeCall = COMMANDS[asked.command].makesCall === true;
    if (!this.#mayBeCall && (statement.variable || statement.background)) throw notForCommand(asked.command);
    await runCommand(this, asked.command, { ...statement, words: asked.words });
  }
}
