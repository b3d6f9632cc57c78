import {
  type Client,
  type ClientOptions,
  didYouMean,
  outlineOf,
  RpcError,
  type Stream,
} from "../../lib/internal.ts";
import { clientOptions, connectTo } from "../connect.ts";
import { afterSend, EXIT, exitCodeOf, recordCall, usageError } from "../exit-code.ts";
import { type ArgumentSyntax, parseArguments } from "../input/arguments.ts";
import { assignedBy, parseStatement, type Statement } from "../input/line.ts";
import { refuseFlag } from "../input/line-words.ts";
import { LAST } from "../input/variables.ts";
import { callbackMaker, isStream, pushFields, valuesOf } from "../output/events.ts";
import { noPaint, type Paint } from "../output/style.ts";
import { explainByExecutable, loadSchema, reflects } from "../schema.ts";
import type { SchemaTarget } from "../schema-options.ts";
import { settingsFor, syntaxFor, type Target } from "../target.ts";
import { COMMANDS, findCommand } from "./commands.ts";
import { Knowledge } from "./knowledge.ts";
import type { Job, SessionState, SessionView, Status } from "./session-state.ts";
import { SessionVariables } from "./session-variables.ts";
import { Transcript } from "./transcript.ts";

/** A stream's values are all shown, but only this many are kept as its result. */
const MAX_KEPT_VALUES = 100_000;

/** The state and behaviour of a REPL, with no terminal in it. */
export class Session implements SessionState {
  readonly variables = new SessionVariables();
  readonly jobs = new Set<Job>();
  readonly transcript = new Transcript();
  readonly view: SessionView;
  /** That of the first line that failed. */
  exitCode = EXIT.ok;
  finished = false;
  /** The last `connect` could not be understood, so there is no telling which server is meant. */
  isAdrift = false;
  timeout: number | undefined;
  target!: Target;
  client!: Client;
  knowledge!: Knowledge;
  /** A person is typing, so the server's executable is read unasked. */
  readonly #explores: boolean;
  /** Settles once the executable has been read. It is dropped with the connection: the next server may be another build. */
  #reflection: Promise<unknown> | undefined;
  #lastJob = 0;
  /** The running line has a leading space. */
  #isPrivate = false;
  /** The running line has not turned out to be a command or a value, which leave `$_` alone. */
  #mayBeCall = true;
  #foreground: AbortController | undefined;
  readonly #callback = callbackMaker((value) => this.view.show({ kind: "event", value }));

  private constructor(view: SessionView, explores: boolean) {
    this.#explores = explores;
    this.view = view;
  }

  /** Connects only to ask what an executable leaves open. Fails with an input error if the address or a flag is bad. */
  static async create(target: Target, view: SessionView, { explores = false } = {}): Promise<Session> {
    const session = new Session(view, explores);
    session.adopt(target, await session.clientFor(target));
    return session;
  }

  get paint(): Paint {
    return this.view.paint ?? noPaint;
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

  async clientFor(target: Target): Promise<Client> {
    const options: ClientOptions = {
      ...(await clientOptions(target)),
      onPush: (message) => void this.view.show({ kind: "event", value: pushFields(message) }),
      onStateChange: (state) => {
        if (state === "connected" && wasDown) this.knowledge.askAgain();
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
  async #reflect(): Promise<void> {
    const { client, knowledge } = this;
    const target: SchemaTarget = { ...this.target, explores: this.#explores };
    if (!reflects(target)) return;
    this.#reflection ??= loadSchema(client, target).then(
      (schema) => schema && knowledge.replaceReflected(schema),
    );
    try {
      await this.#reflection;
    } finally {
      // The server may be yet to start.
      if (client.state !== "connected") this.#reflection = undefined;
    }
  }

  adopt(target: Target, client: Client): void {
    if (!this.target || target.address !== this.target.address)
      this.transcript.switchServer(target.address, this.#isPrivate || this.variables.usesPrivate);
    this.isAdrift = false;
    this.target = target;
    this.client = client;
    this.knowledge = new Knowledge(client);
    this.#reflection = undefined;
  }

  /** Learns what can be learnt without calling anything that a catch-all handler could take for a call. */
  async survey(): Promise<void> {
    // The first line that needs the types reports why there are none.
    await this.#reflect().catch(() => {});
    if (outlineOf(this.client.protocol).arguments.typed || settingsFor(this.target).go)
      await this.knowledge.loadList();
    this.view.changed?.();
  }

  /** Runs one line and shows what comes of it. Never rejects. */
  async execute(line: string, { isUnattended = false } = {}): Promise<void> {
    this.#foreground = new AbortController();
    this.#isPrivate = /^\s/.test(line);
    this.#mayBeCall = true;
    this.variables.beginLine(this.#isPrivate, isUnattended);
    try {
      const statement = parseStatement(line);
      if (statement) await this.#run(statement);
    } catch (error) {
      await this.reject(line, error, this.#mayBeCall);
    } finally {
      this.#foreground = undefined;
      this.variables.endLine();
      this.view.changed?.();
    }
  }

  /** Fails a line that did not get as far as a call. What it was to set must not keep an older value. */
  reject(line: string, error: unknown, mayBeCall = true): Promise<void> {
    this.variables.claim([...assignedBy(line), ...(mayBeCall ? [LAST] : [])]).fail();
    return this.#fail(error);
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

  async #run(statement: Statement): Promise<void> {
    const { head, words, variable, background } = statement;
    const command = findCommand(head);
    if (command === "call") {
      if (words.length === 0) throw usageError("no method was given", `write ${COMMANDS.call.usage}`);
      return this.#call({ ...statement, head: words[0], words: words.slice(1) });
    }
    if (command) {
      this.#mayBeCall = false;
      if (variable || background)
        throw usageError(`${command} is a command: it has no result and cannot run in the background`);
      const flag = words.find((word) => word.startsWith("--") && !COMMANDS[command].usage.includes(word));
      if (flag && command !== "connect")
        throw usageError(`${command} has no ${flag}`, `write ${COMMANDS[command].usage}`);
      if (command === "list" || command === "describe") await this.#reflect();
      return COMMANDS[command].run(this, words);
    }
    if (!/^[$@{[<"'\d-]|^(true|false|null)$|=/.test(head)) return this.#call(statement);
    if (words.length > 0 && !words.every((word) => word.includes("=")))
      throw usageError(`${head} is not a method's name`, "try help");
    this.#mayBeCall = false;
    const { value } = parseArguments([head, ...words], { ...this.syntax, positional: false, bytes: false });
    if (variable) this.variables.claim([variable]).fulfil(value);
    await this.view.show(
      variable ? { kind: "note", text: `$${variable} is set` } : { kind: "result", value },
    );
  }

  async #call({ head: method, words, variable, background }: Statement): Promise<void> {
    if (this.isAdrift)
      throw usageError(
        "not run: the last connect failed",
        "connect again; with no address, to the server before",
      );
    const { client, knowledge, syntax } = this;
    const target = { ...this.target, method, explores: this.#explores };
    refuseFlag(method, syntax);
    const { value: args, frozen } = parseArguments(words, {
      ...syntax,
      callback: syntax.positional ? this.#callback : undefined,
    });
    const controller = background ? new AbortController() : (this.#foreground as AbortController);
    const id = background ? ++this.#lastJob : undefined;
    const label = background ? `[${id}] ${method}` : undefined;
    const record = { line: () => `${method} ${frozen()}`.trimEnd(), failed: true };
    if (!this.#isPrivate) this.transcript.add(this.variables.usesPrivate ? { withheld: method } : record);
    const claim = this.variables.claim(variable ? [LAST, variable] : [LAST]);
    const started = performance.now();
    let isAnswered = false;
    const perform = async () => {
      await this.#reflect();
      const reply = await client.call(method, args, { timeout: this.timeout, signal: controller.signal });
      isAnswered = true;
      recordCall();
      const value = isStream(reply) ? await this.#follow(reply, controller.signal, label) : reply;
      const milliseconds = performance.now() - started;
      record.failed = false;
      claim.fulfil(value);
      knowledge.remember(method, args);
      if (!isStream(reply)) await this.view.show({ kind: "result", value, milliseconds, label });
    };
    const fail = async (error: unknown) => {
      claim.fail();
      recordCall(error);
      if (isAnswered) return this.#fail(afterSend(error), label);
      return this.#fail(await explainByExecutable(this.#withHint(error, method), target), label);
    };
    const job: Job = {
      id,
      method,
      started,
      cancel: () => controller.abort(),
      done: perform()
        .catch(fail)
        .finally(() => {
          this.jobs.delete(job);
          this.view.changed?.();
        }),
    };
    this.jobs.add(job);
    this.view.changed?.();
    await (background ? this.view.show({ kind: "note", text: `${label} started` }) : job.done);
  }

  async #follow(stream: Stream, signal: AbortSignal, label: string | undefined): Promise<unknown[]> {
    const values: unknown[] = [];
    let count = 0;
    signal.addEventListener("abort", () => stream.close());
    for await (const value of valuesOf(stream)) {
      if (signal.aborted) break;
      if (count++ < MAX_KEPT_VALUES) values.push(value);
      await this.view.show({ kind: "event", value, label });
    }
    const kept = count > MAX_KEPT_VALUES ? `; $_ has the first ${MAX_KEPT_VALUES}` : "";
    const text = `${label ?? "the stream"} ${signal.aborted ? "was cancelled" : "ended"} after ${count} value${count === 1 ? "" : "s"}${kept}`;
    await this.view.show({ kind: "note", text });
    return values;
  }

  #withHint(error: unknown, method: string): unknown {
    if (
      !(error instanceof RpcError) ||
      error.code !== "remote" ||
      error.hint ||
      !/find|found|ill-formed/.test(error.message)
    )
      return error;
    const names = [...this.knowledge.methods.keys()];
    const bare = names.find((name) => name.toLowerCase().endsWith(`.${method.toLowerCase()}`));
    const hint = names.includes(method)
      ? undefined
      : didYouMean(bare ?? method, [...names, ...Object.keys(COMMANDS)]);
    return new RpcError("remote", error.message, { hint, remoteCode: error.remoteCode, data: error.data });
  }

  async #fail(error: unknown, label?: string): Promise<void> {
    // A call that the user cancelled is no failure of theirs.
    if (exitCodeOf(error) !== EXIT.interrupted) this.exitCode ||= exitCodeOf(error);
    await this.view.show({ kind: "error", error, label });
  }
}
