// The engine of every script. A batch and the REPL feed it statements, and differ only in how they report.

import { amend, RpcError } from "../../lib/base/error.ts";
import type { Client, MethodInfo } from "../../lib/mod.ts";
import { outlineOf } from "../../lib/protocol/table/protocols.ts";
import { isRegistryAddress } from "../../lib/transport/registry-scheme.ts";
import type { Fields } from "../../lib/value/data/shapes.ts";
import type { PathSet } from "../../lib/value/path/path-set.ts";
import { type ArgumentSyntax, parseArguments, parseUserJson } from "../input/arguments.ts";
import { sentAsText } from "../input/line-words.ts";
import { hintOnMethod } from "../input/method.ts";
import { usageError } from "../output/exit-code.ts";
import { mayAskForList } from "../target/call-hints.ts";
import { noteIfDemo } from "../target/connect.ts";
import { explainByExecutable, loadSchema } from "../target/schema.ts";
import { syntaxFor } from "../target/settings.ts";
import { isGroup, notAGroup, type RpcTarget } from "../target/target.ts";
import { requestSettings } from "./call-flags.ts";
import { SCRIPT_COMMANDS } from "./commands.ts";
import { ignoring } from "./expectation.ts";
import { assignedBy, CALL_KEY, isValue, type Statement, variablesIn } from "./line.ts";
import { type LineSyntax, refuseFlagsBut, takeFlags } from "./line-flags.ts";
import {
  isJsonCall,
  looksLikeMethod,
  notACall,
  readCall,
  readJsonCall,
  type WrittenCall,
} from "./read-call.ts";
import { runRequest } from "./retry.ts";
import {
  type CallRequest,
  failedWith,
  judgeValue,
  noteUnselected,
  type Outcome,
  type StreamReading,
  withTypes,
} from "./run-call.ts";
import { openServer, type ScriptServer, type ServerObservers } from "./server.ts";
import type { Job, Reporter, Task } from "./task.ts";
import { LAST, type ScriptVariables } from "./variables.ts";

export interface ScriptOptions {
  /** A person is typing, so no doubtful word passes as text. */
  isInteractive?: boolean;
  /** A value may stand on a line of its own, to be shown. Elsewhere it is more likely a stray part of a call. */
  showsValues?: boolean;
  /** The parts of each reply that checks leave out. */
  ignored?: PathSet;
}

export class Script<Variables extends ScriptVariables = ScriptVariables> {
  readonly variables: Variables;
  readonly isInteractive: boolean;
  readonly jobs = new Set<Job>();
  server!: ScriptServer;
  /** The servers of `--all`. Connecting to a single one leaves them as they are. */
  group: RpcTarget | undefined;
  /** The last `connect` could not be understood, so there is no telling which server is meant. */
  lastConnectFailed = false;
  timeout: number | undefined;
  readonly #options: ScriptOptions;
  readonly #closing = new AbortController();
  readonly #quotedVariables = new Set<string>();
  #syntax!: ArgumentSyntax;
  /** That of the statement that is being read. */
  #reporter: Reporter | undefined;
  #lastJob = 0;

  constructor(variables: Variables, options: ScriptOptions = {}) {
    this.variables = variables;
    this.isInteractive = options.isInteractive === true;
    this.#options = options;
  }

  get target(): RpcTarget {
    return this.server.target;
  }

  get client(): Client {
    return this.server.client;
  }

  /** How the words of a line are read. */
  get syntax(): ArgumentSyntax {
    return this.#syntax;
  }

  /** It connects only if its types leave questions for the server. A bad address, flag or `--go` is an input error. */
  async open(target: RpcTarget): Promise<ScriptServer> {
    if (target.flags.all && !isGroup(target)) throw notAGroup();
    const server = await openServer(target, this.observers());
    try {
      server.schema = await this.loadTypes(server);
    } catch (error) {
      await server.client.close();
      throw error;
    }
    return server;
  }

  /** Resolves once the old connection is closed, unless background calls still need it. */
  async switchTo(server: ScriptServer): Promise<void> {
    const { target } = server;
    const previous: ScriptServer | undefined = this.server;
    const { use: variable, knows: isVariable } = this.variables;
    this.server = server;
    this.#syntax = { ...syntaxFor(target), keepsQuotes: true, variable, isVariable };
    this.lastConnectFailed = false;
    this.timeout = target.flags.timeout ?? this.timeout ?? server.options.timeout;
    if (isRegistryAddress(target.address) || (target.flags.addresses ?? []).length > 1) this.group = target;
    if (!previous) return;
    const closing = this.settled().then(() => this.closeServer(previous));
    if (this.jobs.size === 0) await closing;
  }

  /** A command's word of success, which a script that nobody watches has no use for. */
  confirm(_text: string): void | Promise<void> {}

  /** Whether a command's name is that command even without its backslash, since the server can have no such method. */
  async lacksMethod(name: string): Promise<boolean> {
    const { client, methodCache } = this.server;
    if (!outlineOf(client.protocol).calls.needsService) return false;
    // Our own server can have functions with bare names, and lists them.
    await methodCache.loadList();
    return !methodCache.methods.has(name);
  }

  /**
   * Runs one statement, and resolves when the next may start: at once if it is in the background. It is read, and its
   * call is started, before this returns. Never rejects, unless the reporter does.
   */
  run(statement: Statement, reporter: Reporter): Promise<void> {
    const names = statement.variable ? [statement.variable] : [];
    let task: Task;
    try {
      task = this.#read(statement, reporter);
    } catch (error) {
      this.variables.claim(this.#mayHaveResult(statement) ? [LAST, ...names] : names).fail();
      return Promise.resolve(reporter.ended(failedWith(error)));
    }
    // The variables are claimed after the statement is read, since it may use the values that it replaces.
    const claim = this.variables.claim(hasResult(task) ? [LAST, ...names] : names);
    const id = statement.background ? ++this.#lastJob : undefined;
    const controller = statement.background ? new AbortController() : reporter.controller;
    reporter.started?.(task, this.server, id);
    const end = (outcome: Outcome) => {
      if (outcome.error) claim.fail();
      else claim.fulfil(outcome.result);
      noteUnselected(outcome);
      return reporter.ended(outcome, task);
    };
    const reading = {
      onValue: reporter.onValue,
      keeps: reporter.keeps,
      signal: (controller ?? this.#closing).signal,
    };
    const done = task.run(reading).then(end, (error) => end(failedWith(error)));
    if (!controller || !task.method) return done;
    const job = this.#track({ id, method: task.method, claim }, controller, done);
    return statement.background ? Promise.resolve() : job.done;
  }

  /** For a line that did not get as far as a statement. What it was to set must not keep an older value. */
  forgetResultsOf(line: string, mayBeCall = true): void {
    this.variables.claim([...assignedBy(line), ...(mayBeCall ? [LAST] : [])]).fail();
  }

  async settled(): Promise<void> {
    await Promise.all([...this.jobs].map((job) => job.done));
  }

  /** Gives up on whatever is still running. */
  async close(): Promise<void> {
    const closed = this.jobs.size === 0 ? this.closeServer(this.server) : undefined;
    this.#closing.abort();
    for (const job of this.jobs) job.cancel();
    await this.settled();
    await (closed ?? this.closeServer(this.server));
  }

  usableServer(): ScriptServer {
    if (!this.lastConnectFailed) return this.server;
    throw usageError(
      "not run: the last connect failed",
      "connect again; with no address, to the server before",
    );
  }

  readCall(statement: Statement): Task {
    return this.#callTask(readCall(statement, this.#callSyntax()));
  }

  /** Adds what may have been meant to a server's refusal of a method's name. */
  async explain(error: unknown, method: string, server = this.server): Promise<unknown> {
    const { target, methodCache } = server;
    const explained = await explainByExecutable(error, { ...target, method, explores: this.isInteractive });
    if (!(explained instanceof RpcError) || !explained.reason) return explained;
    const isCommand = Object.hasOwn(SCRIPT_COMMANDS, method);
    // The lines after it were meant for another server.
    if (method === "connect" && !this.#options.showsValues) this.lastConnectFailed = true;
    if (isCommand) return amend(explained, { hint: `for the command, write \\${method}` });
    if (explained.hint) return explained;
    if (mayAskForList(target)) await methodCache.loadList();
    return amend(explained, { hint: this.suggest(method, [...methodCache.methods.keys()]) });
  }

  suggest(word: string, methods: string[]): string | undefined {
    return hintOnMethod(word, methods);
  }

  protected observers(): ServerObservers {
    return {};
  }

  protected loadTypes({ client, target }: ScriptServer): Promise<MethodInfo[] | undefined> {
    return loadSchema(client, target);
  }

  /** Work that has to come before a call, if there is any. */
  protected prepareCall(): Promise<void> | undefined {
    return undefined;
  }

  protected jobsChanged(): void {}

  protected closeServer({ client }: ScriptServer): Promise<void> {
    return client.close();
  }

  #track(
    details: Pick<Job, "id" | "method" | "claim">,
    controller: AbortController,
    running: Promise<void>,
  ): Job {
    const done = running.finally(() => {
      this.jobs.delete(job);
      this.jobsChanged();
    });
    const job = { ...details, started: performance.now(), cancel: () => controller.abort(), done };
    this.jobs.add(job);
    this.jobsChanged();
    return job;
  }

  /** A failed call unsets `$_`, but a failed command or value does not. */
  #mayHaveResult({ head }: Statement): boolean {
    if (head.startsWith("\\")) return head === "\\call" || head === "\\receive";
    return !isValue(head) || !this.#options.showsValues || CALL_KEY.test(head);
  }

  #read(statement: Statement, reporter: Reporter): Task {
    const { head, words, variable, background } = statement;
    this.#reporter = reporter;
    if (!head.startsWith("\\")) {
      if (!this.isInteractive) this.#noteQuotedVariables(statement);
      if (isValue(head)) return this.#readValue(statement);
      if (!looksLikeMethod(head) && !head.startsWith("--")) throw notACall(statement);
      return this.readCall(statement);
    }
    const name = head.slice(1);
    if (!Object.hasOwn(SCRIPT_COMMANDS, name))
      throw usageError(
        `${head} is not a command of scripts`,
        `they have \\${Object.keys(SCRIPT_COMMANDS).join(", \\")}`,
      );
    if ((variable || background) && !this.#mayHaveResult(statement)) throw notForCommand(name);
    return SCRIPT_COMMANDS[name].read(this, words);
  }

  #callSyntax(): LineSyntax {
    const [syntax, reporter] = [this.#syntax, this.#reporter as Reporter];
    // An exported session names no variable, and may hold words such as `${HOME}` or `-rf` as they were sent.
    const takesAsText = (doubt: RpcError) => {
      reporter.note(sentAsText(doubt));
      return true;
    };
    return {
      ...syntax,
      callback: syntax.positional ? reporter.callback : undefined,
      takesAsText: this.isInteractive || this.variables.hasNames ? undefined : takesAsText,
      hasGroup: this.group !== undefined || isGroup(this.target),
    };
  }

  /** Other tools fill in a variable inside a string, so someone may well expect that. */
  #noteQuotedVariables({ head, words }: Statement): void {
    if (!this.variables.hasNames) return;
    const strings = [head, ...words].flatMap(
      (word) => (word.includes("${") && word.match(/"(?:[^"\\]|\\.)*"/g)) || [],
    );
    for (const name of strings.flatMap(variablesIn).filter(this.variables.knows)) {
      if (this.#quotedVariables.has(name)) continue;
      this.#quotedVariables.add(name);
      this.#reporter?.note(`\${${name}} is in quotes, so it is text; for its value, write it with no quotes`);
    }
  }

  #readValue(statement: Statement): Task {
    const { head, variable, background } = statement;
    const { showsValues } = this.#options;
    if (!variable && /^\s*[{<]/.test(head) && (!showsValues || CALL_KEY.test(head))) {
      const syntax = this.#callSyntax();
      const fields = parseUserJson(head, syntax);
      if (!showsValues || isJsonCall(fields)) {
        if (statement.words.length > 0)
          throw usageError("nothing may follow a call in JSON", "give its checks and flags as keys");
        return this.#callTask(readJsonCall(fields as Fields, syntax));
      }
    }
    if (!showsValues && !(variable ? !statement.looksLikeItem : /^\$[A-Za-z_]/.test(head)))
      throw notACall(statement);
    if (background) throw usageError("a value cannot run in the background");
    const { words, flags, expectation } = takeFlags(statement.words, this.#syntax);
    refuseFlagsBut(["select"], flags, "a value");
    if (!words.every((word) => word.includes("=")))
      throw usageError(`${head} is not a method's name`, "try help");
    const { value } = parseArguments([head, ...words], { ...this.#syntax, positional: false, bytes: false });
    const demands = requestSettings(flags, expectation);
    return {
      kind: "value",
      isQuiet: variable !== undefined && !expectation,
      run: async () => judgeValue(value, demands),
    };
  }

  #callTask(call: WrittenCall): Task {
    const server = this.usableServer();
    const { request } = call;
    request.options.timeout ??= this.timeout;
    const { method, all = server.target.flags.all } = request;
    const group = isGroup(server.target) && !this.group ? server.target : this.group;
    if (all && !group) throw notAGroup();
    const run = (reading: StreamReading) =>
      all ? this.#callGroup(group as RpcTarget, request, reading) : this.#call(server, request, reading);
    return { kind: "call", method, call, literal: call.literal, run };
  }

  #checked(request: CallRequest): CallRequest {
    const { ignored } = this.#options;
    return ignored && !ignored.isEmpty
      ? { ...request, expectation: ignoring(ignored, request.expectation) }
      : request;
  }

  async #call(server: ScriptServer, request: CallRequest, reading: StreamReading): Promise<Outcome> {
    if (!this.isInteractive) noteIfDemo(server.target);
    const preparing = this.prepareCall();
    if (preparing) await preparing;
    // Closing the client ends the other calls, which spares each of them a listener.
    if (reading.signal !== this.#closing.signal) request.options.signal = reading.signal;
    const outcome = await runRequest(
      server.client,
      withTypes(this.#checked(request), server.schema),
      reading,
    );
    if (outcome.failure instanceof RpcError)
      outcome.failure = await this.explain(outcome.failure, request.method, server);
    return outcome;
  }

  async #callGroup(group: RpcTarget, request: CallRequest, { signal }: StreamReading): Promise<Outcome> {
    const { callAll, groupFailure, serverFields } = await import("./call-all.ts");
    const outcomes = await callAll(group, this.#checked(request), { signal });
    return { result: outcomes.map(serverFields), failure: groupFailure(outcomes) };
  }
}

const hasResult = ({ kind }: Task) => kind === "call" || kind === "receive";

export function notForCommand(name: string): Error {
  return usageError(`${name} is a command: it has no result and cannot run in the background`);
}
