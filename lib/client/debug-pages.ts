import { protocolError, RpcError } from "../base/error.ts";
import { parseDebugPage } from "../schema/listing/debug-page.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import { splitTarget } from "../transport/address.ts";
import { endpointOf } from "../transport/endpoint.ts";
import { fetchPage } from "../transport/fetch-page.ts";
import { answerIn } from "../transport/http-refusal.ts";
import { Attempt } from "../transport/open-socket.ts";
import type { PendingCall } from "./call.ts";
import type { Connector } from "./connector.ts";

type InTurn = <T>(label: string, task: (call: PendingCall) => Promise<T>) => Promise<T>;

/** Finds and reads the page on which Go's `net/rpc` lists its methods. */
export class DebugPages {
  readonly #connector: Connector;
  readonly #inTurn: InTurn;

  constructor(connector: Connector, inTurn: InTurn) {
    this.#connector = connector;
    this.#inTurn = inTurn;
  }

  /** The page that the user named. Its absence is an error. */
  async readNamed(path: string): Promise<MethodInfo[]> {
    const methods = await this.#read(path);
    if (!methods) throw protocolError(`${splitTarget(path).path} is not a net/rpc debug page`);
    return methods;
  }

  /** Looks at the usual path under the same prefix as the calls, and then at the root. */
  async find(usual: string, needed: boolean): Promise<MethodInfo[] | undefined> {
    const { address, options } = this.#connector;
    if (address?.http !== "http") return undefined;
    const prefix = splitTarget(this.#callPath ?? "").path.replace(/\/[^/]*$/, "");
    let locked: unknown;
    // Under a prefix, the page at the root may be another service's.
    for (const path of new Set(
      options.debugPath === undefined ? [prefix + usual, usual] : [options.debugPath],
    )) {
      try {
        const methods = await this.#read(path);
        if (methods) return methods;
      } catch (error) {
        const status = answerIn(error)?.line[1];
        if (status === undefined) throw error;
        if (status === "401") locked ??= error;
      }
    }
    if (locked && needed) throw locked;
    return undefined;
  }

  /** An address whose path takes no calls may be that of the page itself. If not, `error` stands. */
  async readInsteadOf(error: unknown): Promise<MethodInfo[]> {
    const path = this.#callPath;
    const mayBePage = answerIn(error) || (error instanceof RpcError && error.code === "protocol");
    const isTunnel = this.#connector.protocol?.listing?.debugPage !== undefined;
    const methods = path && mayBePage && isTunnel && (await this.#read(path).catch(() => undefined));
    if (!methods) throw error;
    return methods;
  }

  get #callPath(): string | undefined {
    return this.#connector.options.path ?? this.#connector.address?.httpPath;
  }

  async #read(path: string): Promise<MethodInfo[] | undefined> {
    const { address, options } = this.#connector;
    if (!address) return undefined;
    const query = splitTarget(options.path ?? "").query ?? address.query;
    const endpoint = endpointOf({ ...address, query }, path, options);
    return this.#inTurn(`GET ${endpoint.path}`, async (call) => {
      const attempt = new Attempt(options.onTrace);
      call.whenAbandoned((error) => attempt.stop(error));
      return parseDebugPage(await fetchPage(endpoint, options.maxMessageSize, attempt));
    });
  }
}
