import { inputError, RpcError } from "../base/error.ts";
import { canonical } from "../protocol/method-name.ts";
import { DESCRIBE_METHOD, type ListedMethod, type ListingCall } from "../protocol/protocol.ts";
import type { ArgumentResolver } from "../schema/apply/resolver.ts";
import { parseCatalog } from "../schema/listing/catalog.ts";
import { type Description, type MethodInfo, withMissing } from "../schema/method-info.ts";
import { GREETING } from "../schema/probe/build-probe.ts";
import { didYouMean } from "../value/conform/suggest.ts";
import type { PendingCall } from "./call.ts";
import { CallChannel } from "./call-channel.ts";
import type { Connector } from "./connector.ts";
import { DebugPages } from "./debug-pages.ts";
import { NO_METHOD, type Prober } from "./prober.ts";

interface Calls {
  call(method: string, args: unknown): Promise<unknown>;
  inTurn<T>(label: string, task: (call: PendingCall) => Promise<T>): Promise<T>;
}

/** Asks a server about itself, from whichever source it has. None of its own methods run, unless `askListings` allows it. */
export class Introspection {
  readonly #connector: Connector;
  readonly #prober: Prober;
  readonly #resolver: ArgumentResolver;
  readonly #calls: Calls;
  readonly #pages: DebugPages;

  constructor(prober: Prober, resolver: ArgumentResolver, calls: Calls) {
    this.#connector = prober.connector;
    this.#prober = prober;
    this.#resolver = resolver;
    this.#calls = calls;
    this.#pages = new DebugPages(prober.connector, calls.inTurn);
  }

  /** Resolves to whether the server is known to be ours. */
  async ping(): Promise<boolean> {
    const protocol = await this.#connector.loadProtocol();
    const { typed, positional } = protocol.arguments;
    if (typed) {
      return this.#calls.inTurn("the greeting", async (call) => {
        const channel = new CallChannel(this.#prober, call);
        await channel.ask(NO_METHOD, [GREETING]);
        return channel.peerDescribesItself;
      });
    }
    if (protocol.calls.multiplexed) {
      const greet = async () => (await this.#connector.connect()).codec.greet?.();
      const isOurs = await this.#calls.inTurn("the greeting", greet);
      if (isOurs !== undefined) return isOurs;
    }
    await this.#ask(protocol.pingMethod ?? NO_METHOD, positional ? [] : {});
    return false;
  }

  async list(): Promise<MethodInfo[] | undefined> {
    const { schema, debugPath } = this.#connector.options;
    if (schema) return schema;
    if (debugPath !== undefined) return this.#pages.readNamed(debugPath);
    try {
      return await this.#listRemote(true);
    } catch (error) {
      return this.#pages.readInsteadOf(error);
    }
  }

  async describe(method: string, fields: string[]): Promise<Description> {
    const stated = this.#resolver.stated(method);
    if (stated) return withMissing(stated, fields);
    const { typed } = (await this.#connector.loadProtocol()).arguments;
    const listed = await this.#listRemote(false);
    const entry = listed?.find(({ name }) => canonical(name) === canonical(method));
    if (typed && entry?.source !== "server" && !this.#connector.current?.codec.peerDescribesItself) {
      const explore = (call: PendingCall) =>
        this.#resolver.explore(method, fields, new CallChannel(this.#prober, call));
      return withMissing(
        { ...entry, name: method, source: "probes", args: await this.#calls.inTurn(method, explore) },
        fields,
      );
    }
    if (entry) return withMissing(entry, fields);
    // A list of namespaces does not show that a method is absent.
    const isCovered = listed?.some(({ name }) => name.endsWith("*") && method.startsWith(name.slice(0, -1)));
    const known = isCovered ? undefined : (listed ?? this.#connector.options.schema);
    if (!known)
      throw inputError(`this server cannot describe ${method}`, "give its Go source with --go PATH");
    const hint = didYouMean(
      method,
      [...(this.#connector.options.schema ?? []), ...known].map(({ name }) => name),
    );
    throw new RpcError("remote", `the server lists no method ${method}`, {
      hint,
      reason: "not-found",
      sent: false,
    });
  }

  /** A page that is locked is an error only when the list is `needed`, since probes can describe a method. */
  async #listRemote(needed: boolean): Promise<MethodInfo[] | undefined> {
    const protocol = await this.#connector.loadProtocol();
    const canTellOurs = protocol.arguments.typed || protocol.calls.multiplexed;
    let refusal: RpcError | undefined;
    if (!canTellOurs || (await this.ping())) {
      // Text in place of a list of parameters is an argument that no Go function can take.
      const answer = await this.#ask(DESCRIBE_METHOD, protocol.arguments.positional ? "" : {});
      const catalog = parseCatalog(answer.reply);
      if (catalog) return catalog;
      refusal = answer.refusal;
    }
    const called = await this.#callListings(protocol.listing?.calls ?? [], refusal);
    if (called) return called.map((method) => ({ ...method, source: "reflection" }));
    throwUnlessNotFound(refusal);
    const reflected = await protocol.listing?.reflect?.(async (method, args) => {
      const answer = await this.#ask(method, args);
      throwUnlessNotFound(answer.refusal);
      return answer.reply;
    });
    if (reflected) return reflected.map((method) => ({ ...method, source: "reflection" }));
    return protocol.listing?.debugPage ? this.#pages.find(protocol.listing.debugPage, needed) : undefined;
  }

  /** Makes the listing calls that the server's library is known to answer itself, or all if the user says so. */
  async #callListings(
    listings: readonly ListingCall[],
    refusal: RpcError | undefined,
  ): Promise<ListedMethod[] | undefined> {
    for (const { method, isBuiltIn, read } of listings) {
      if (!this.#connector.options.askListings && !(refusal && isBuiltIn(refusal))) continue;
      const methods = read((await this.#ask(method, undefined)).reply);
      if (methods) return methods;
    }
    return undefined;
  }

  async #ask(method: string, args: unknown): Promise<{ reply?: unknown; refusal?: RpcError }> {
    try {
      return { reply: await this.#calls.call(method, args) };
    } catch (error) {
      if (!(error instanceof RpcError) || error.code !== "remote") throw error;
      return { refusal: error };
    }
  }
}

/** Throws a refusal that has another cause than a missing method, such as a missing token. */
function throwUnlessNotFound(refusal: RpcError | undefined): void {
  if (!refusal || refusal.reason) return;
  // A handler that takes every method refuses in words of its own.
  if (!/find|found|unknown|no such|exist|invalid method/i.test(refusal.message)) throw refusal;
}
