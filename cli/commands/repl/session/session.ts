import type { Client, ClientOptions, ClientState } from "../../../../lib/mod.ts";
import { outlineOf } from "../../../../lib/protocol/table/protocols.ts";
import { MethodCache } from "../../../completion/method-cache.ts";
import { type ArgumentSyntax, parseArguments } from "../../../input/arguments.ts";
import { callbackMaker, pushFields } from "../../../output/events.ts";
import { EXIT, exitCodeOf, usageError } from "../../../output/exit-code.ts";
import type { Paint } from "../../../output/style.ts";
import { assignedBy, parseStatement, type Statement } from "../../../script/line.ts";
import { LAST } from "../../../script/variables.ts";
import { clientOptions, connectTo } from "../../../target/connect.ts";
import { loadSchema, readsExecutable } from "../../../target/schema.ts";
import { settingsFor, syntaxFor } from "../../../target/settings.ts";
import type { RpcTarget } from "../../../target/target.ts";
import { makeCall } from "./call.ts";
import { COMMANDS, runCommand } from "./commands.ts";
import { Drafts } from "./drafts.ts";
import { History } from "./history.ts";
import { commandIn, pipeOf, VALUE, withNameHint } from "./interpret.ts";
import { LineOutput } from "./line-output.ts";
import { SessionVariables } from "./session-variables.ts";
import { Transcript } from "./transcript.ts";
import type { SessionView } from "./view-entry.ts";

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

/** The state and behaviour of a REPL, with no terminal in it. */
export class ReplSession {
  readonly variables = new SessionVariables();
  readonly jobs = new Set<Job>();
  readonly transcript = new Transcript();
  readonly drafts = new Drafts();
  readonly view: SessionView;
  readonly output: LineOutput;
  readonly isInteractive: boolean;
  readonly allowsShell: boolean;
  /** The exit code of the first line that failed. */
  exitCode = EXIT.ok;
  finished = false;
  history = new History();
  /** The last `connect` could not be understood, so there is no telling which server is meant. */
  lastConnectFailed = false;
  timeout: number | undefined;
  target!: RpcTarget;
  client!: Client;
  methodCache!: MethodCache;
  readonly #parsesPushes: boolean;
  /** Settles once the executable has been read. It is dropped with the connection: the next server may be another build. */
  #reflection: Promise<unknown> | undefined;
  #lastJob = 0;
  /** Whether the running line may be a call. A failed call unsets `$_`, but a failed command or value does not. */
  #mayBeCall = true;
  /** The last thing that the user did was to ask to leave, with calls running. */
  #wasWarned = false;
  #lastNote: string | undefined;
  #foreground: AbortController | undefined;
  readonly #callback = callbackMaker((value) => this.view.show({ kind: "event", value }));

  private constructor(view: SessionView, options: ReplOptions) {
    const { isInteractive = false, allowsShell = isInteractive, parsesPushes = isInteractive } = options;
    this.view = view;
    this.output = new LineOutput(view);
    this.isInteractive = isInteractive;
    this.allowsShell = allowsShell;
    this.#parsesPushes = parsesPushes;
    this.variables.give(options.variables ?? new Map());
  }

  /**
   * It connects only if a `--go` executable leaves questions for the server. A bad address or flag is an input
   * error.
   */
  static async create(target: RpcTarget, view: SessionView, options: ReplOptions = {}): Promise<ReplSession> {
    const session = new ReplSession(view, options);
    session.switchTo(target, await session.clientFor(target));
    return session;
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
    return this.#foreground?.signal;
  }

  async clientFor(target: RpcTarget): Promise<Client> {
    const options: ClientOptions = {
      ...(await clientOptions(target)),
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
    };
    let wasDown = false;
    if (options.onTrace) options.onTrace = (text) => void this.view.show({ kind: "note", text });
    this.timeout = target.flags.timeout ?? this.timeout ?? options.timeout;
    const client = connectTo(target.address, options);
    // Named files are read now, so that a bad path is reported at once.
    await loadSchema(client, { ...target, flags: { ...target.flags, reflect: false } });
    return client;
  }

  /** Gives the client the types of the executable that listens now, if it is to have them. */
  async reflect(): Promise<void> {
    const { client, methodCache } = this;
    const target: RpcTarget = { ...this.target, explores: this.isInteractive };
    if (!readsExecutable(target)) return;
    this.#reflection ??= loadSchema(client, target).then(
      (schema) => schema && methodCache.replaceReflected(schema),
    );
    try {
      await this.#reflection;
    } finally {
      // The server may be yet to start.
      if (client.state !== "connected") this.#reflection = undefined;
    }
  }

  switchTo(target: RpcTarget, client: Client): void {
    if (!this.target || target.address !== this.target.address)
      this.transcript.switchServer(target.address, this.variables.isLinePrivate);
    this.lastConnectFailed = false;
    this.target = target;
    this.client = client;
    this.methodCache = new MethodCache(client);
    this.#reflection = undefined;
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
  async execute(line: string, { isUnattended = false } = {}): Promise<void> {
    this.#foreground = new AbortController();
    this.#mayBeCall = true;
    this.variables.beginLine(/^\s/.test(line), isUnattended);
    try {
      const statement = parseStatement(this.#openPipe(line));
      if (statement) await this.#run(statement);
    } catch (error) {
      await this.reject(line, error, this.#mayBeCall);
    } finally {
      await this.output.closePipe().catch((error) => this.fail(error));
      if (this.#lastNote) await this.view.show({ kind: "note", text: this.#lastNote });
      this.#lastNote = undefined;
      this.#foreground = undefined;
      this.variables.endLine();
      this.view.changed?.();
    }
  }

  /** Shows a note below all else that the running line shows. Undefined takes it back. */
  afterLine(note: string | undefined): void {
    this.#lastNote = note;
  }

  explain(error: unknown, method: string): unknown {
    return withNameHint(this, error, method);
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

  /** Fails a line that did not get as far as a call. What it was to set must not keep an older value. */
  reject(line: string, error: unknown, mayBeCall = true): Promise<void> {
    this.variables.claim([...assignedBy(line), ...(mayBeCall ? [LAST] : [])]).fail();
    return this.fail(error);
  }

  /** Gives up on the line that is running. */
  interrupt(): void {
    this.#foreground?.abort();
  }

  async settled(): Promise<void> {
    await Promise.all([...this.jobs].map((job) => job.done));
  }

  async close(): Promise<void> {
    for (const job of this.jobs) job.cancel();
    await this.settled();
    await this.client.close();
  }

  get syntax(): ArgumentSyntax {
    const { use, knows } = this.variables;
    return { ...syntaxFor(this.target), keepsQuotes: true, variable: use, isVariable: knows };
  }

  /** As `syntax`, with callbacks where the protocol has them. */
  get callSyntax(): ArgumentSyntax {
    const { syntax } = this;
    return { ...syntax, callback: syntax.positional ? this.#callback : undefined };
  }

  /** Sends the line's output into its `| COMMAND`, if it has one. Returns the rest of the line. */
  #openPipe(line: string): string {
    const pipe = pipeOf(this, line);
    if (!pipe) return line;
    const foreground = this.#foreground;
    // A stream has no more reason to go on once its reader has left.
    this.output.openPipe(pipe.command, () => foreground?.abort());
    return pipe.before.trim() === "" ? "$_" : pipe.before;
  }

  async #run(statement: Statement): Promise<void> {
    const { head, words, variable, background } = statement;
    const asked = VALUE.test(head) ? undefined : await commandIn(this, statement);
    if (asked?.command !== "quit") this.#wasWarned = false;
    if (asked) {
      this.#mayBeCall = COMMANDS[asked.command].makesCall === true;
      if (!this.#mayBeCall && (variable || background))
        throw usageError(`${asked.command} is a command: it has no result and cannot run in the background`);
      return runCommand(this, asked.command, { ...statement, words: asked.words });
    }
    if (!VALUE.test(head)) return void (await this.call(statement));
    if (words.length > 0 && !words.every((word) => word.includes("=")))
      throw usageError(`${head} is not a method's name`, "try help");
    this.#mayBeCall = false;
    const { value } = parseArguments([head, ...words], { ...this.syntax, positional: false, bytes: false });
    if (variable) this.variables.claim([variable]).fulfil(value);
    if (variable) await this.view.show({ kind: "note", text: `$${variable} is set` });
    if (!variable || this.output.isPiped) await this.output.print({ kind: "result", value });
  }

  call(statement: Statement): Promise<boolean> {
    const controller = statement.background ? new AbortController() : (this.#foreground as AbortController);
    return makeCall(this, statement, controller);
  }

  nextJobNumber(): number {
    return ++this.#lastJob;
  }

  /** Shows an error, which decides the exit code if it is the first. */
  async fail(error: unknown, label?: string): Promise<void> {
    // A call that the user cancelled is no failure of theirs.
    if (exitCodeOf(error) !== EXIT.interrupted) this.exitCode ||= exitCodeOf(error);
    await this.view.show({ kind: "error", error, label });
  }
}
