// A probe is a request that cannot be decoded, so Go refuses it before the method runs. But a server that ignores
// decoding errors runs the method for each one. This file sends every probe and holds all the state that keeps
// that from happening twice. docs/probing.md has the states as a table, and the argument.

import { inputError, protocolError, RpcError } from "../base/error.ts";
import type { Probe } from "../protocol/protocol.ts";
import { readAnswer } from "../schema/probe/answers.ts";
import { GREETING } from "../schema/probe/build-probe.ts";
import type { PendingCall } from "./call.ts";
import type { Connection } from "./connection.ts";
import type { Connector, RawOrHttp, SendAlong } from "./connector.ts";

/** No server has a method of this name, so a probe for it, a greeting, can run nothing. */
export const NO_METHOD = "";
const WITHOUT_PROBES = "call this server with --type or --no-probe";

/** What the server does with a connection after it has refused a request on it. */
type ServerState = "stays open" | "hangs up";

/** What the server does, on one connection, with an argument that cannot be decoded. */
type ConnectionState = "untried" | "refuses" | "accepts";

/** The latest probes of a call, and the connection that they went on. */
interface Outstanding {
  readonly connection: Connection;
  state:
    | "harmless" // They name no method, were refused, or went to a server that refuses probes.
    | "alone" // One probe is with a server that has refused none.
    | "behind greetings" // The same, but it follows the greetings that tell raw from HTTP.
    | "accepted"; // The server answered one without an error.
}

interface Opened {
  connection: Connection;
  /** The refusal of the probe that went alone, if one did. */
  firstRefusal?: Promise<string>;
}

/** Resolves when the server answers a probe that names no method. */
export function sendGreeting(connection: Connection): Promise<unknown> {
  return connection.probe(NO_METHOD, GREETING);
}

/** Sends probes over the connections of one `Connector`, and knows whether any may have run a method. */
export class Prober {
  readonly connector: Connector;
  #server: ServerState = "stays open";
  readonly #connections = new WeakMap<Connection, ConnectionState>();
  /** The connections on which the server has refused a request and then answered another. */
  readonly #stayedOpen = new WeakSet<Connection>();
  /** The calls that have probed on a connection that refuses. */
  readonly #sawRefusal = new WeakSet<PendingCall>();
  #outstanding = new WeakMap<PendingCall, Outstanding>();

  constructor(connector: Connector) {
    this.connector = connector;
  }

  /** A prober with a connection of its own, whose probes count for the same calls. Undefined if there can be none. */
  clone(): Prober | undefined {
    const connector = this.connector.clone();
    if (!connector) return undefined;
    const other = new Prober(connector);
    other.#server = this.#server;
    other.#outstanding = this.#outstanding;
    return other;
  }

  /** Whether a probe for `call` may have run the method. */
  mayHaveRun(call: PendingCall): boolean {
    const probes = this.#outstanding.get(call);
    if (probes?.state === "alone") return !probes.connection.answeredAnotherProtocol;
    // Go answers a greeting before it reads on, so it gets to the probe only after it has answered both.
    if (probes?.state === "behind greetings") return this.#stayedOpen.has(probes.connection);
    return probes?.state === "accepted";
  }

  /** The connection that the outstanding probes of `call` went on. */
  connectionOf(call: PendingCall): Connection | undefined {
    return this.#outstanding.get(call)?.connection;
  }

  hasSeenRefusal(call: PendingCall): boolean {
    return this.#sawRefusal.has(call);
  }

  /** Lets `call` go on without the probes that a second connection lost. False if the server accepted one. */
  giveUp(call: PendingCall): boolean {
    if (this.#outstanding.get(call)?.state === "accepted") return false;
    this.#outstanding.delete(call);
    return true;
  }

  /** A raw server refuses both greetings, and an HTTP server answers in HTTP. Fails on all else but a hang-up. */
  async askRawOrHttp(connection: Connection, sendAlong?: SendAlong): Promise<RawOrHttp> {
    const greetings = Promise.allSettled([sendGreeting(connection), sendGreeting(connection)]);
    sendAlong?.(connection);
    const [first, second] = await greetings;
    if (second.status === "fulfilled") {
      this.#stayedOpen.add(connection);
      return { kind: "raw" };
    }
    if (connection.answeredHttp) return { kind: "http" };
    if (second.reason.code !== "connection") throw second.reason;
    if (first.status === "fulfilled") this.#server = "hangs up";
    return { kind: "hung up", error: second.reason };
  }

  /** The server's refusal of each probe, and whether that server is ours. */
  async ask(call: PendingCall, method: string, probes: Probe[]) {
    const refusals: string[] = [];
    const sendUnanswered = async () => {
      while (refusals.length < probes.length)
        await this.#sendRound(call, method, probes.slice(refusals.length), refusals);
    };
    try {
      await sendUnanswered();
    } catch (loss) {
      if (!this.#mayResend(call, loss as RpcError)) throw loss;
      this.#server = "hangs up";
      await sendUnanswered().catch((error: RpcError) => {
        this.#server = "stays open";
        throw error.code === "connection" ? loss : error;
      });
    }
    const isOurs = this.connectionOf(call)?.codec.peerDescribesItself === true;
    this.#outstanding.delete(call);
    return { refusals, isOurs };
  }

  /** For a protocol without probes: the refusal of `args`, which no decoder takes. Empty if the request is lost. */
  async askOnce(call: PendingCall, method: string, args: unknown): Promise<string> {
    const connection = await this.connector.connect();
    const textOf = (error: RpcError) => (error.code === "remote" ? error.message : "");
    const answer = await connection.request({ method, args }).then(() => undefined, textOf);
    return this.#expectRefusal(call, connection, answer);
  }

  /** Lost probes go again only if none may have run, and the server may be one that hangs up after each refusal. */
  #mayResend(call: PendingCall, { code }: RpcError): boolean {
    const wasCutOff = code === "connection" && this.connectionOf(call)?.cause !== undefined;
    return wasCutOff && !this.mayHaveRun(call) && this.#server === "stays open";
  }

  /** Sends as many probes as one connection can take, and adds their answers to `refusals`. */
  async #sendRound(call: PendingCall, method: string, probes: Probe[], refusals: string[]): Promise<void> {
    const [first, ...others] = probes;
    const { connection, firstRefusal } = await this.#open(call, method, first);
    if (!firstRefusal) return this.#sendTogether(call, connection, method, probes, refusals);

    const text = await firstRefusal;
    const refuses = this.#stateOf(connection) === "refuses";
    // If not, the others would only be refused in the same words, or else run the method.
    refusals.push(...(refuses ? [text] : probes.map(() => text)));
    if (this.#server === "hangs up") return connection.retire();
    // birpc reads no more after a name that it lacks. That says nothing of how it treats other refusals.
    if (!connection.usable && readAnswer(text).kind === "no method") return;
    if (refuses && others.length > 0) return this.#sendTogether(call, connection, method, others, refusals);
    if (method === NO_METHOD && this.#stayedOpen.has(connection)) return;
    // One more answer than is needed shows that the real call will not meet a closing connection.
    if (refuses) await this.#sendTogether(call, connection, method, [first], []);
    else await this.#sendTogether(call, connection, NO_METHOD, [GREETING], []);
  }

  /** Connects, and sends `probe` alone unless that connection refuses probes. */
  async #open(call: PendingCall, method: string, probe: Probe): Promise<Opened> {
    let early: Opened | undefined;
    const connection = await this.connector.connect((fresh) => {
      if (call.settled) return;
      const firstRefusal = this.#sendAlone(call, fresh, method, probe, "behind greetings");
      // Nobody waits for it if the server turns out not to be a raw one.
      firstRefusal.catch(() => {});
      early = { connection: fresh, firstRefusal };
    });
    if (early && this.#stayedOpen.has(early.connection)) return early;

    const state = this.#stateOf(connection);
    if (state === "refuses") return { connection };
    if (state === "accepts" && method !== NO_METHOD)
      throw inputError("this server ignores decoding errors, so it is not probed again", WITHOUT_PROBES);
    return { connection, firstRefusal: this.#sendAlone(call, connection, method, probe, "alone") };
  }

  async #sendAlone(
    call: PendingCall,
    connection: Connection,
    method: string,
    probe: Probe,
    risk: "alone" | "behind greetings",
  ): Promise<string> {
    const outstanding = this.#begin(call, connection);
    if (method !== NO_METHOD && connection.usable && !this.#sawRefusal.has(call)) outstanding.state = risk;
    const text = this.#expectRefusal(call, connection, await connection.probe(method, probe));
    outstanding.state = "harmless";
    // Any other text may be the error of a method that ran.
    const isFromDecoder = !["unreadable", "no method"].includes(readAnswer(text).kind);
    if (isFromDecoder || connection.codec.peerDescribesItself) this.#connections.set(connection, "refuses");
    return text;
  }

  /** Only for a connection that refuses probes, or for greetings. */
  async #sendTogether(
    call: PendingCall,
    connection: Connection,
    method: string,
    probes: Probe[],
    refusals: string[],
  ): Promise<void> {
    this.#begin(call, connection);
    for (const result of await Promise.allSettled(probes.map((probe) => connection.probe(method, probe)))) {
      if (result.status === "rejected") throw result.reason;
      refusals.push(this.#expectRefusal(call, connection, result.value));
    }
    this.#stayedOpen.add(connection);
  }

  /** Records that the next probes of `call` go on `connection`. */
  #begin(call: PendingCall, connection: Connection): Outstanding {
    if (call.settled) throw new RpcError("cancelled", "the call was given up");
    const used = [this.connectionOf(call), connection];
    if (used.some((each) => each && this.#stateOf(each) === "refuses")) this.#sawRefusal.add(call);
    const outstanding: Outstanding = { connection, state: "harmless" };
    this.#outstanding.set(call, outstanding);
    return outstanding;
  }

  /** An answer that is no refusal ends the call, and all probing on its connection. */
  #expectRefusal(call: PendingCall, connection: Connection, answer: string | undefined): string {
    if (answer !== undefined) return answer;
    this.#connections.set(connection, "accepts");
    this.#outstanding.set(call, { connection, state: "accepted" });
    throw protocolError(
      "the server accepted a probe that cannot be decoded",
      `it may have run the method; ${WITHOUT_PROBES}`,
    );
  }

  #stateOf(connection: Connection): ConnectionState {
    return this.#connections.get(connection) ?? "untried";
  }
}
