import { inputError, protocolError, RpcError } from "../base/error.ts";
import type { Identifier } from "../dialect/dialect.ts";
import { DESCRIBE_METHOD, type Probe } from "../protocol/protocol.ts";
import type { ProbeChannel } from "../schema/apply/typed-arguments.ts";
import { readAnswer } from "../schema/probe/answers.ts";
import { GREETING } from "../schema/probe/build-probe.ts";
import type { Aside } from "../schema/probe/field-finder.ts";
import type { Transmit } from "../schema/probe/sweep.ts";
import { STRING } from "../value/type/types.ts";
import type { PendingCall } from "./call.ts";
import type { Connection } from "./connection.ts";
import type { Connector } from "./connector.ts";

const WITHOUT_PROBES = "call this server with --type or --no-probe";
/** No server has a method of this name. */
const GREETING_METHOD = "";

/** How long a second connection may stay silent, since a server may serve only one at a time. */
const ASIDE_PATIENCE_MS = 1000;
/** A distant server gets this many times as long as it took over the last questions. */
const ASIDE_ROUND_TRIPS = 6;

interface Opening {
  connection: Connection;
  /** The refusal of the probe that went alone, if one did. */
  loneAnswer?: Promise<string>;
}

/**
 * Carries probes to the server on behalf of one call. A server that ignores decoding errors runs the method for
 * each probe, so one goes alone until the server has refused it. After that, probes may be sent again.
 */
export class Prober implements ProbeChannel, Identifier {
  peerDescribesItself = false;
  readonly #connector: Connector;
  readonly #call: PendingCall;
  /** The server has refused a probe, on a connection that this call has used. */
  #hasRefused = false;
  #lastAskMs = 0;

  constructor(connector: Connector, call: PendingCall) {
    this.#connector = connector;
    this.#call = call;
  }

  async ask(method: string, probes: Probe[]): Promise<string[]> {
    const connector = this.#connector;
    connector.options.onTrace?.(
      `probing ${method || "the server"}: ${probes.length} question${probes.length > 1 ? "s" : ""}`,
    );
    const started = performance.now();
    const answers: string[] = [];
    let firstLoss: RpcError | undefined;
    while (answers.length < probes.length) {
      try {
        await this.#round(method, probes.slice(answers.length), answers);
      } catch (thrown) {
        const error = thrown as RpcError;
        if (firstLoss) {
          connector.hangsUpAfterRefusal = false;
          throw error.code === "connection" ? firstLoss : error;
        }
        if (!this.#mayTryAgain(error)) throw error;
        connector.hangsUpAfterRefusal = true;
        firstLoss = error;
      }
    }
    this.#call.probedOn = undefined;
    this.#lastAskMs = performance.now() - started;
    return answers;
  }

  /** A server keeps each probe's types until the connection closes, so a sweep does not use the client's. */
  aside(method: string): Aside {
    return (work) => this.#workAside(method, work);
  }

  async #workAside<T>(method: string, work: (transmit: Transmit) => Promise<T>): Promise<T | undefined> {
    const { onTrace } = this.#connector.options;
    const aside = this.#connector.aside();
    if (!aside || this.#call.settled) return undefined;
    aside.hangsUpAfterRefusal = this.#connector.hangsUpAfterRefusal;
    this.#call.whenAbandoned((error) => void aside.close(error));
    const prober = new Prober(aside, this.#call);
    const giveUpIfSilent = () => {
      const hasAnswered = prober.#hasRefused || aside.current?.understood;
      if (!hasAnswered) void aside.close(new RpcError("timeout", "a second connection got no answer"));
    };
    const timer = setTimeout(giveUpIfSilent, ASIDE_PATIENCE_MS + this.#lastAskMs * ASIDE_ROUND_TRIPS);
    try {
      return await work((probes) => {
        onTrace?.(`sweeping field names for ${method}: ${probes.length} probes`);
        return prober.ask(method, probes);
      });
    } catch (error) {
      if (this.#call.settled || aside.current?.probes === "accepted") throw error;
      onTrace?.(`the sweep was given up: ${(error as Error).message}`);
      this.#call.probedOn = this.#call.probeMayHaveRun = undefined;
      return undefined;
    } finally {
      clearTimeout(timer);
      await aside.close(new RpcError("cancelled", "the sweep is over"));
    }
  }

  async describe(method: string): Promise<unknown> {
    const connection = await this.#connector.connect();
    return connection.request({ method: DESCRIBE_METHOD, args: method, type: STRING });
  }

  async greet(): Promise<boolean | undefined> {
    return (await this.#connector.connect()).codec.greet?.();
  }

  async refusalOf(method: string, args: unknown): Promise<string | undefined> {
    const aside = this.#connector.aside();
    if (!aside) return undefined;
    this.#connector.options.onTrace?.(`asking how ${method} decodes`);
    this.#call.whenAbandoned((error) => void aside.close(error));
    try {
      const connection = await aside.connect();
      const refused = (error: RpcError) => (error.code === "remote" ? error.message : "");
      const answer = await connection.request({ method, args }).then(() => undefined, refused);
      return this.#refusalIn(connection, answer);
    } finally {
      await aside.close(new RpcError("cancelled", "the question is over"));
    }
  }

  /** Whether the failure may be only that the server hangs up after each refusal. */
  #mayTryAgain({ code }: RpcError): boolean {
    const wasCutOff = code === "connection" && this.#call.probedOn?.cause !== undefined;
    return wasCutOff && !this.#call.mayHaveRun && !this.#connector.hangsUpAfterRefusal;
  }

  /** Sends what one connection can take, and adds the answers. */
  async #round(method: string, probes: Probe[], answers: string[]): Promise<void> {
    const [first, ...others] = probes;
    const { connection, loneAnswer } = await this.#connect(method, first);
    if (!loneAnswer) return this.#sendTogether(connection, method, probes, answers);
    const text = await loneAnswer;
    const isTrusted = connection.probes === "refused";
    // The others would only be refused in the same words, or else run the method.
    answers.push(...(isTrusted ? [text] : probes.map(() => text)));
    if (this.#connector.hangsUpAfterRefusal) return connection.retire();
    if (isTrusted && others.length > 0) return this.#sendTogether(connection, method, others, answers);
    if (method === GREETING_METHOD && connection.survivesRefusals) return;
    // One more answer than is needed shows that the real call will not meet a closing connection.
    if (isTrusted) await this.#sendTogether(connection, method, [first], []);
    else await this.#sendTogether(connection, GREETING_METHOD, [GREETING], []);
  }

  /** Connects, and sends `probe` alone unless that connection has refused one before. */
  async #connect(method: string, probe: Probe): Promise<Opening> {
    let early: Opening | undefined;
    const connection = await this.#connector.connect((on) => {
      if (this.#call.settled) return;
      // It follows the questions that tell raw from HTTP, so only a server that answers those gets to it.
      early = { connection: on, loneAnswer: this.#sendAlone(on, method, probe, () => on.survivesRefusals) };
      early.loneAnswer?.catch(() => {});
    });
    if (early?.connection.survivesRefusals) return early;
    if (connection.probes === "refused") return { connection };
    if (connection.probes === "accepted" && method !== GREETING_METHOD)
      throw inputError("this server ignores decoding errors, so it is not probed again", WITHOUT_PROBES);
    const mayBeRead = () => !connection.answeredAnotherProtocol;
    return { connection, loneAnswer: this.#sendAlone(connection, method, probe, mayBeRead) };
  }

  async #sendAlone(on: Connection, method: string, probe: Probe, mayBeRead: () => boolean): Promise<string> {
    this.#beginOn(on);
    const call = this.#call;
    if (method !== GREETING_METHOD && on.usable && !this.#hasRefused) call.probeMayHaveRun = mayBeRead;
    const text = this.#refusalIn(on, await on.probe(method, probe));
    call.probeMayHaveRun = undefined;
    this.peerDescribesItself = on.codec.peerDescribesItself === true;
    // Any other text may be the error of a method that ran.
    const isFromDecoder = !["unreadable", "no method"].includes(readAnswer(text).kind);
    if (isFromDecoder || this.peerDescribesItself) on.probes = "refused";
    return text;
  }

  async #sendTogether(on: Connection, method: string, probes: Probe[], answers: string[]): Promise<void> {
    this.#beginOn(on);
    const results = await Promise.allSettled(probes.map((probe) => on.probe(method, probe)));
    this.peerDescribesItself = on.codec.peerDescribesItself === true;
    for (const result of results) {
      if (result.status === "rejected") throw result.reason;
      answers.push(this.#refusalIn(on, result.value));
    }
    on.survivesRefusals = true;
  }

  #beginOn(connection: Connection): void {
    if (this.#call.settled) throw new RpcError("cancelled", "the call was given up");
    this.#hasRefused ||= [this.#call.probedOn, connection].some((used) => used?.probes === "refused");
    this.#call.probedOn = connection;
  }

  #refusalIn(connection: Connection, answer: string | undefined): string {
    if (answer !== undefined) return answer;
    connection.probes = "accepted";
    this.#call.probeMayHaveRun = () => true;
    throw protocolError(
      "the server accepted a probe that cannot be decoded",
      `it may have run the method; ${WITHOUT_PROBES}`,
    );
  }
}
