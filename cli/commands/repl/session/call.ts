import { RpcError, type Stream } from "../../../../lib/mod.ts";
import { counted } from "../../../../lib/value/data/counted.ts";
import { parseArguments } from "../../../input/arguments.ts";
import { type LineRules, refuseFlag, sentAsText } from "../../../input/line-words.ts";
import { methodName } from "../../../input/method.ts";
import { isStream, streamValues } from "../../../output/events.ts";
import { markAsSent, recordCall, usageError } from "../../../output/exit-code.ts";
import { type Expectation, judgeError, judgeReply, withReplyType } from "../../../script/expectation.ts";
import type { Statement } from "../../../script/line.ts";
import { takeExpectation } from "../../../script/line-checks.ts";
import { type Claim, LAST } from "../../../script/variables.ts";
import { explainByExecutable } from "../../../target/schema.ts";
import { settingsFor } from "../../../target/settings.ts";
import { withNameHint } from "./interpret.ts";
import type { Job, ReplSession } from "./session.ts";
import type { CallRecord } from "./transcript.ts";
import type { Printable } from "./view-entry.ts";

/** A stream's values are all shown, but only this many are kept as its result. */
const MAX_KEPT_VALUES = 100_000;

/** What a line asks of a method. */
interface LineRequest {
  method: string;
  args: unknown;
  expectation: Expectation;
  /** Writes the line again with its variables filled in, for `export`. */
  line(): string;
  /** Whether `line` includes the expectation. */
  keepsExpectation: boolean;
}

/** A script that names no variable may hold words such as `${HOME}` or `-rf` as text, as a batch file may. */
function textRuleOf({ isInteractive, variables, view }: ReplSession): LineRules["takesAsText"] {
  if (isInteractive || variables.hasNames) return undefined;
  return (doubt) => {
    void view.show({ kind: "note", text: sentAsText(doubt) });
    return true;
  };
}

function readLineRequest(session: ReplSession, { head, words: given }: Statement): LineRequest {
  const syntax = session.callSyntax;
  refuseFlag(head, syntax);
  const method = methodName(head, syntax);
  let checksWithVariable = false;
  const variable = (reference: string) => {
    checksWithVariable = true;
    return syntax.variable?.(reference);
  };
  const takesAsText = textRuleOf(session);
  const { words, expectation } = takeExpectation(given, { ...syntax, variable, takesAsText });
  const { value: args, expanded } = parseArguments(words, expectation ? syntax : { ...syntax, takesAsText });
  // An exported line stands alone, so a check goes with it only if it is one line and needs no variable.
  const check = given.slice(words.length).join(" ");
  const keepsExpectation = !checksWithVariable && !check.includes("\n");
  const line = () => [method, expanded(), keepsExpectation ? check : ""].filter(Boolean).join(" ");
  return { method, args, expectation, line, keepsExpectation };
}

/** One call of a session, from when it is sent until its outcome has been shown. */
class SessionCall {
  readonly record: CallRecord;
  readonly started = performance.now();
  readonly #session: ReplSession;
  /** These are kept from the start of the call, since a later line may connect to another server. */
  readonly #server: Pick<ReplSession, "client" | "methodCache" | "target">;
  readonly #request: LineRequest;
  readonly #claim: Claim;
  readonly #signal: AbortSignal;
  /** Only a background call has one. */
  readonly #label: string | undefined;
  #isAnswered = false;

  constructor(session: ReplSession, request: LineRequest, claim: Claim, signal: AbortSignal, label?: string) {
    this.#session = session;
    this.#server = { client: session.client, methodCache: session.methodCache, target: session.target };
    this.#request = request;
    this.#claim = claim;
    this.#signal = signal;
    this.#label = label;
    this.record = { line: request.line, failed: true };
  }

  /** Never rejects. */
  run(): Promise<void> {
    return this.#perform().catch((error) => this.#fail(error));
  }

  async #perform(): Promise<void> {
    const session = this.#session;
    const { method, args, expectation } = this.#request;
    await session.reflect();
    const reply = await this.#server.client.call(method, args, {
      timeout: session.timeout,
      signal: this.#signal,
    });
    this.#isAnswered = true;
    recordCall();
    const value = isStream(reply) ? await this.#follow(reply) : reply;
    const milliseconds = performance.now() - this.started;
    this.record.failed = false;
    this.#claim.fulfil(value);
    this.#server.methodCache.remember(method, args);
    const failure = expectation && judgeReply(await this.#typedExpectation(), value);
    if (!isStream(reply)) await this.#print({ kind: "result", value, milliseconds, label: this.#label });
    if (failure) await session.fail(failure, this.#label);
  }

  async #typedExpectation(): Promise<Expectation> {
    const { methodCache, target } = this.#server;
    const { method, expectation } = this.#request;
    // A piped session has not listed its methods. With --go, that asks the server nothing.
    if (settingsFor(target).go) await methodCache.loadList();
    return withReplyType(expectation, [...methodCache.methods.values()], method);
  }

  async #fail(error: unknown): Promise<void> {
    const session = this.#session;
    const { method, expectation, keepsExpectation } = this.#request;
    this.#claim.fail();
    recordCall(error);
    if (this.#isAnswered) return session.fail(markAsSent(error), this.#label);
    const failure = error instanceof RpcError ? judgeError(expectation, error) : error;
    if (!failure) {
      this.record.failed = !keepsExpectation;
      return session.view.show({ kind: "note", text: `failed as expected: ${(error as Error).message}` });
    }
    const target = { ...this.#server.target, method, explores: session.isInteractive };
    return session.fail(
      await explainByExecutable(withNameHint(session, failure, method), target),
      this.#label,
    );
  }

  /** A background call outlives its line, so it must not write into a later line's pipe. */
  #print(entry: Printable): void | Promise<void> {
    return this.#label ? this.#session.view.show(entry) : this.#session.output.print(entry);
  }

  async #follow(stream: Stream): Promise<unknown[]> {
    const [signal, label] = [this.#signal, this.#label];
    const values: unknown[] = [];
    let count = 0;
    signal.addEventListener("abort", () => stream.close());
    for await (const value of streamValues(stream)) {
      if (signal.aborted) break;
      if (count++ < MAX_KEPT_VALUES) values.push(value);
      await this.#print({ kind: "event", value, label });
    }
    // A pipe's command runs even on no values.
    if (count === 0) await this.#print({ kind: "lines", values });
    const kept = count > MAX_KEPT_VALUES ? `; $_ has the first ${MAX_KEPT_VALUES}` : "";
    const ending = signal.aborted ? "was cancelled" : "ended";
    const text = `${label ?? "the stream"} ${ending} after ${counted(count, "value")}${kept}`;
    await this.#session.view.show({ kind: "note", text });
    return values;
  }
}

/** Makes a statement's call. Resolves to whether it has succeeded, which a background call has not yet. */
export async function makeCall(
  session: ReplSession,
  statement: Statement,
  controller: AbortController,
): Promise<boolean> {
  if (session.lastConnectFailed)
    throw usageError(
      "not run: the last connect failed",
      "connect again; with no address, to the server before",
    );
  const { variables, jobs, view } = session;
  const request = readLineRequest(session, statement);
  const { method, args } = request;
  session.drafts.latest = { method, typed: { args, isPrivate: variables.isLinePrivate } };
  const id = statement.background ? session.nextJobNumber() : undefined;
  const label = statement.background ? `[${id}] ${method}` : undefined;
  const claim = variables.claim(statement.variable ? [LAST, statement.variable] : [LAST]);
  const call = new SessionCall(session, request, claim, controller.signal, label);
  if (!variables.hasLeadingSpace)
    session.transcript.add(variables.usesPrivate ? { withheld: method } : call.record);
  const done = call.run().finally(() => {
    jobs.delete(job);
    view.changed?.();
  });
  const job: Job = { id, method, started: call.started, cancel: () => controller.abort(), done };
  jobs.add(job);
  view.changed?.();
  await (label ? view.show({ kind: "note", text: `${label} started` }) : done);
  return !call.record.failed;
}
