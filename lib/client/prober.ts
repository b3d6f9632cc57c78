import { RpcError } from "../error.ts";
import { DESCRIBE_METHOD, type Probe } from "../protocol/protocol.ts";
import type { ProbeChannel } from "../schema/resolver.ts";
import { STRING } from "../value/types.ts";
import type { PendingCall } from "./call.ts";
import type { Connection } from "./connection.ts";
import type { Connector } from "./connector.ts";

/** Few enough for an HTTP server to take in one read: closing over unread bytes could lose its answer. */
const MAX_EARLY_PROBES = 12;

/** Carries probes to the server on behalf of one call. Probes run nothing, so they alone may be sent again. */
export class Prober implements ProbeChannel {
  peerDescribesItself = false;
  readonly #connector: Connector;
  readonly #call: PendingCall;

  constructor(connector: Connector, call: PendingCall) {
    this.#connector = connector;
    this.#call = call;
  }

  async ask(method: string, probes: Probe[]): Promise<string[]> {
    const connector = this.#connector;
    connector.options.onTrace?.(
      `probing ${method || "the server"}: ${probes.length} question${probes.length > 1 ? "s" : ""}`,
    );
    const answers: string[] = [];
    let firstLoss: RpcError | undefined;
    try {
      while (answers.length < probes.length) {
        const loss = await this.#round(method, probes.slice(answers.length), answers);
        if (!loss) continue;
        if (loss.code !== "connection" || connector.hangsUpAfterRefusal || firstLoss) throw loss;
        connector.hangsUpAfterRefusal = true;
        firstLoss = loss;
      }
    } catch (error) {
      if (firstLoss) connector.hangsUpAfterRefusal = false;
      throw firstLoss && (error as RpcError).code === "connection" ? firstLoss : error;
    }
    return answers;
  }

  async describe(method: string): Promise<unknown> {
    const connection = await this.#connector.connect();
    return connection.request({ method: DESCRIBE_METHOD, args: method, type: STRING });
  }

  /** Sends what one connection can take and adds the answers. Returns the error if the connection ended first. */
  async #round(method: string, probes: Probe[], answers: string[]): Promise<RpcError | undefined> {
    const send = (on: Connection, batch: Probe[]) =>
      Promise.allSettled(batch.map((probe) => on.probe(method, probe)));
    let early: { on: Connection; results: ReturnType<typeof send> } | undefined;
    const connection = await this.#connector.connect((on) => {
      if (probes.length <= MAX_EARLY_PROBES && !this.#call.settled) early = { on, results: send(on, probes) };
    });
    if (this.#call.settled) throw new RpcError("cancelled", "the call was given up");
    const sent = early?.on === connection ? early.results : undefined;
    const single = this.#connector.hangsUpAfterRefusal && !sent;
    const wanted = single ? probes.slice(0, 1) : probes;
    // One more answer than is needed shows that the real call will not meet a closing connection.
    const batch =
      single || connection.survivesRefusals || wanted.length > 1 ? wanted : [wanted[0], wanted[0]];
    const results = await (sent ?? send(connection, batch));
    this.peerDescribesItself = connection.codec.peerDescribesItself === true;
    if (single) connection.retire();
    for (const [index, result] of results.entries()) {
      if (result.status === "rejected") return result.reason;
      if (result.value === undefined) {
        const hint = "it may have run the method; call this server with --type or --no-probe";
        throw new RpcError("protocol", "the server accepted a probe that cannot be decoded", {
          hint,
          sent: true,
        });
      }
      if (index < wanted.length) answers.push(result.value);
    }
    connection.survivesRefusals = !single;
    return undefined;
  }
}
