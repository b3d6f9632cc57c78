// The engine of every script. A batch and the REPL feed it statements, and differ only in how they report.

import { amend, RpcError } from "../../lib/base/error.ts";
import type { Client, MethodInfo } from "../../lib/mod.ts";
import { canCallBack } from "../../lib/protocol/outline.ts";
import { outlineOf } from "../../lib/protocol/table/protocols.ts";
import { isRegistryAddress } from "../../lib/transport/registry-scheme.ts";
import { didYouMean } from "../../lib/value/conform/suggest.ts";
import type { PathSet } from "../../lib/value/path/path-set.ts";
import type { ArgumentSyntax } from "../input/arguments.ts";
import { hintOnMethod } from "../input/method.ts";
import { usageError } from "../output/exit-code.ts";
import { noteOnce } from "../output/messages.ts";
import { mayAskForList } from "../target/call-hints.ts";
import { explainByExecutable, loadSchema } from "../target/schema.ts";
import { syntaxFor } from "../target/settings.ts";
import { hasSeveralAddresses, isGroup, notAGroup, outlineAt, type RpcTarget } from "../target/target.ts";
import { SCRIPT_COMMANDS } from "./commands.ts";
import { assignedBy, type Statement } from "./line.ts";
import { mayHaveResult, readTask } from "./read-task.ts";
import { failedWith, noteUnselected, type Outcome } from "./run-call.ts";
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

const adriftError = () =>
  usageError("not run: the last connect failed", "connect again; with no address, to the server before");

/** In `$colour = red`, the word is a method. */
function withHintOnText(failure: unknown, { variable, head, words }: Statement): unknown {
  const mayBeText = variable !== undefined && words.length === 0 && !head.includes(".");
  if (!mayBeText || !(failure instanceof RpcError) || !failure.reason || failure.hint) return failure;
  return amend(failure, { hint: `for text, write $${variable} = ${JSON.stringify(head)}` });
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
  readonly options: ScriptOptions;
  /** The variables that were found in quotes, and so have had their note. */
  readonly quotedVariables = new Set<string>();
  readonly #closing = new AbortController();
  #syntax!: ArgumentSyntax;
  #lastJob = 0;

  constructor(variables: Variables, options: ScriptOptions = {}) {
    this.variables = variables;
    this.isInteractive = options.isInteractive === true;
    this.options = options;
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
    const outline = outlineAt(target.address);
    // It is no error, since a later line may connect to a server that does.
    if (target.flags.serve !== undefined && target.address !== undefined && !canCallBack(outline))
      noteOnce(`a ${outline.name} server makes no requests, so --serve has nothing to answer there`);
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
    if (isRegistryAddress(target.address) || hasSeveralAddresses(target)) this.group = target;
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
      task = readTask(this, statement, reporter);
    } catch (error) {
      this.variables.claim(mayHaveResult(statement, this.options) ? [LAST, ...names] : names).fail();
      return Promise.resolve(reporter.ended(failedWith(error)));
    }
    // The variables are claimed after the statement is read, since it may use the values that it replaces.
    const claim = this.variables.claim(
      task.kind === "call" || task.kind === "receive" ? [LAST, ...names] : names,
    );
    const id = statement.background ? ++this.#lastJob : undefined;
    const controller = statement.background ? new AbortController() : reporter.controller;
    reporter.started?.(task, this.server, id);
    const end = (outcome: Outcome) => {
      if (outcome.error) claim.fail();
      else claim.fulfil(outcome.result);
      noteUnselected(outcome);
      if (outcome.failure) outcome.failure = withHintOnText(outcome.failure, statement);
      return reporter.ended(outcome, task);
    };
    const reading = {
      onValue: reporter.onValue,
      keeps: reporter.keeps,
      signal: (controller ?? this.#closing).signal,
    };
    const isAdrift = this.lastConnectFailed && task.method !== undefined;
    const done = (isAdrift ? Promise.reject(adriftError()) : task.run(reading, controller?.signal)).then(
      end,
      (error) => end(failedWith(error)),
    );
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

  /** The lines after a `connect` that was misspelt, or sent as a method, were meant for another server. */
  refusedCommand(word: string): void {
    const name = word.replace("\\", "");
    if (!this.isInteractive && (name === "connect" || didYouMean(name, ["connect"])))
      this.lastConnectFailed = true;
  }

  /** Adds what may have been meant to a server's refusal of a method's name. */
  async explain(error: unknown, method: string, server = this.server): Promise<unknown> {
    const { target, methodCache } = server;
    const explained = await explainByExecutable(error, { ...target, method, explores: this.isInteractive });
    if (!(explained instanceof RpcError) || !explained.reason) return explained;
    const isCommand = Object.hasOwn(SCRIPT_COMMANDS, method);
    if (isCommand && !this.options.showsValues) this.refusedCommand(method);
    if (isCommand) return amend(explained, { hint: `for the command, write \\${method}` });
    if (explained.hint) return explained;
    if (mayAskForList(target)) await methodCache.loadList();
    return amend(explained, { hint: this.suggest(method, [...methodCache.methods.keys()]) });
  }

  suggest(word: string, methods: string[]): string | undefined {
    return hintOnMethod(word, methods);
  }

  /** Work that has to come before a call, if there is any. */
  prepareCall(): Promise<void> | undefined {
    return undefined;
  }

  protected observers(): ServerObservers {
    return {};
  }

  protected loadTypes({ client, target }: ScriptServer): Promise<MethodInfo[] | undefined> {
    return loadSchema(client, target);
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
}
