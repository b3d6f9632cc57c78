import { inputError } from "../base/error.ts";
import { withTransportOptions } from "../client/open-link.ts";
import { DEFAULT_CONNECT_TIMEOUT_MS } from "../client/options.ts";
import type { Broker } from "../plugin/broker-of.ts";
import { parseAddress } from "../protocol/table/protocols.ts";
import { Attempt, withinTimeout } from "../transport/open-socket.ts";
import { Client, type ClientOptions } from "./client.ts";

/** A go-plugin plugin that has been launched, or attached to. */
export interface OpenPlugin extends AsyncDisposable {
  readonly broker: Broker;
  /** The application's protocol version that it serves. Undefined, like `pid`, after attaching. */
  readonly version: number | undefined;
  readonly pid: number | undefined;
  /** Makes the plugin create an object, and resolves to a client of its `Plugin.*` methods. */
  dispense(name: string): Promise<Client>;
  ping(): Promise<void>;
  /** Ends a plugin that was launched. One that was attached to keeps running. */
  close(): Promise<void>;
}

/**
 * Launches or attaches to a plugin, for several objects or for its broker. For one object, `dial` is enough.
 *
 * @example await using plugin = await openPlugin("plugin://./greeter", { plugin: { cookie: { KEY: "value" } } });
 */
export async function openPlugin(target: string, options: ClientOptions = {}): Promise<OpenPlugin> {
  const address = withTransportOptions(parseAddress(target), options);
  if (!address.plugin) throw inputError(`${address.text} is not a plugin's address`, "write plugin://PATH");
  const { PluginHost } = await import("../plugin/host.ts");
  const host = new PluginHost(address, options);
  const { connectTimeout = DEFAULT_CONNECT_TIMEOUT_MS, onTrace } = options;
  const inTime = <T>(stage: string, work: (attempt: Attempt) => Promise<T>) => {
    const attempt = new Attempt(onTrace);
    attempt.enter(stage);
    return withinTimeout(attempt, connectTimeout, work(attempt));
  };
  const close = () => host.close();
  try {
    await inTime("starting the plugin", (attempt) => host.start(attempt));
  } catch (error) {
    await close();
    throw error;
  }
  return {
    broker: host.broker,
    version: host.version,
    pid: host.pid,
    dispense: async (name) =>
      new Client(await inTime(`dispensing ${name}`, () => host.dispense(name)), options),
    ping: () => inTime("pinging the plugin", () => host.ping()),
    close,
    [Symbol.asyncDispose]: close,
  };
}
