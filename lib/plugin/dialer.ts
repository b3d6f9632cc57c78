import { inputError, RpcError } from "../base/error.ts";
import type { Dialer } from "../client/dialer.ts";
import type { Address } from "../transport/address.ts";
import type { Link } from "../transport/link.ts";
import { Attempt } from "../transport/open-socket.ts";
import { PluginHost } from "./host.ts";
import type { HostOptions } from "./options.ts";

/** Connects one client to one object of a plugin. Dispensing has effects, so it is never done twice. */
export class PluginDialer implements Dialer {
  /** An object may have been made, so there will be no further connection. */
  isSpent = false;
  readonly #address: Address;
  readonly #options: HostOptions;
  #current: { host: PluginHost; started: Promise<void> } | undefined;
  #leaving: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(address: Address, options: HostOptions) {
    this.#address = address;
    this.#options = options;
  }

  async open(attempt: Attempt): Promise<Link> {
    const name = this.#options.plugin?.dispense;
    if (!name)
      throw inputError(
        "a plugin is called through an object, and none was named",
        "give --dispense NAME, a key of its plugin map",
      );
    if (this.isSpent) {
      const message = `the plugin's ${name} is gone, and a new one would not have its state`;
      const hint = "to start anew, use connect in the REPL, or a new command or client";
      throw new RpcError("connection", message, { hint });
    }
    attempt.holds(() => this.#leave());
    const host = await this.#start(attempt);
    attempt.enter(`dispensing ${name}`);
    this.isSpent = true;
    try {
      const link = await host.dispense(name);
      void link.closed().then(() => this.#leave());
      return link;
    } catch (error) {
      this.isSpent = (error as RpcError).code !== "input";
      this.#leave();
      await this.#leaving;
      throw error;
    }
  }

  /** Asks the plugin itself, so nothing is dispensed. */
  async ping(): Promise<void> {
    if (this.isSpent && !this.#current)
      throw new RpcError("connection", "the connection to the plugin has ended");
    const host = await this.#start(new Attempt(this.#options.onTrace));
    try {
      await host.ping();
    } catch (error) {
      if (!this.isSpent) this.#leave();
      throw error;
    }
  }

  /** Resolves when no process that was launched is left. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#leave();
    await this.#leaving;
  }

  async #start(attempt: Attempt): Promise<PluginHost> {
    if (this.#isClosed) throw new RpcError("connection", "the client is closed");
    if (!this.#current) {
      const host = new PluginHost(this.#address, this.#options);
      this.#current = { host, started: host.start(attempt) };
    }
    const { host, started } = this.#current;
    try {
      await started;
      return host;
    } catch (error) {
      if (this.#current?.host === host) this.#leave();
      throw error;
    }
  }

  #leave(): void {
    this.#leaving = Promise.all([this.#leaving, this.#current?.host.close()]);
    this.#current = undefined;
  }
}
