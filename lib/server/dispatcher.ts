import { attempt, messageOf } from "../base/error.ts";
import { DESCRIBE_METHOD, type Failure, type Protocol } from "../protocol/protocol.ts";
import { formatCatalog } from "../schema/listing/catalog.ts";
import type { CallDetails } from "./call-context.ts";
import type { Context } from "./context.ts";
import { infoOf, type MethodEntry, MethodTable } from "./method-table.ts";
import { adviceOnGuess, argumentFor, invoke, isGuessed } from "./parameters.ts";
import type { ServerPlugin } from "./server-plugin.ts";

export interface DispatchOptions {
  /** Runs before every call. The call is refused unless it returns something truthy. */
  auth?: (token: string | undefined, context: Context) => unknown;
  /** False hides the list of methods: no `/debug/rpc` and no `rpc.Describe`. */
  describe?: boolean;
  /** How many levels deep a value may be nested. Default 1,000, and at most 5,000. */
  maxDepth?: number;
  /** Told of faults that no caller hears about: a broken connection, or a hook that threw. */
  onError?: (error: unknown) => void;
  /** Told, once a method, which declaration a handler lacks. */
  onNote?: (message: string) => void;
}

/** A failure that has a reason other than the handler's own error. */
class Refusal extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.message);
    this.failure = failure;
  }
}

export function failureOf(thrown: unknown): Failure {
  if (thrown instanceof Refusal) return thrown.failure;
  const { code, remoteCode = code, data } = (thrown ?? {}) as Record<string, unknown>;
  // net/rpc takes an empty error text for success.
  const message = messageOf(thrown) || "error";
  const isOwnCode = Number.isInteger(remoteCode) && !(thrown instanceof DOMException);
  return { reason: "failed", message, code: isOwnCode ? (remoteCode as number) : undefined, data };
}

/** Takes a request through hooks and authentication to its handler. It knows nothing of connections. */
export class Dispatcher {
  readonly methods = new MethodTable();
  /** The list is replaced and never changed, so that a call in progress keeps the plugins that it began with. */
  plugins: readonly ServerPlugin[] = [];
  readonly options: DispatchOptions;
  readonly #advised = new WeakSet<MethodEntry>();

  constructor(options: DispatchOptions) {
    this.options = options;
  }

  /** The reply or a promise of it. With no hooks, a synchronous handler costs no promise. */
  run(call: CallDetails, entry: MethodEntry | undefined, context: Context, protocol?: Protocol): unknown {
    if (this.plugins.length > 0 || this.options.auth) return this.#runHooked(call, entry, context, protocol);
    if (call.method === DESCRIBE_METHOD) return this.#describe(call);
    return invoke(entry as MethodEntry, call, this.#argument(call, entry, protocol), context);
  }

  /** Runs a hook that cannot refuse anything. */
  notify(hook: (plugin: ServerPlugin) => unknown): void {
    for (const plugin of this.plugins) {
      try {
        const result = hook(plugin);
        if (result instanceof Promise) result.catch((error) => this.report(error));
      } catch (error) {
        this.report(error);
      }
    }
  }

  report(error: unknown): void {
    // If this fails there is nobody left to tell, and the server must go on.
    attempt(() => this.options.onError?.(error));
  }

  async authenticate(context: Context): Promise<void> {
    const { auth } = this.options;
    let message = "not authorized";
    try {
      if (!auth || (await auth(context.token, context))) return;
    } catch (error) {
      message = messageOf(error) || message;
    }
    throw new Refusal({ reason: "refused", message });
  }

  async #runHooked(
    call: CallDetails,
    entry: MethodEntry | undefined,
    context: Context,
    protocol: Protocol | undefined,
  ): Promise<unknown> {
    const { plugins } = this;
    if (isCall(call)) for (const plugin of plugins) await plugin.afterRead?.(context, call.args);
    if (context.connection) await this.authenticate(context);
    if (call.method === DESCRIBE_METHOD) return this.#describe(call);
    const from = async (index: number, args: unknown): Promise<unknown> => {
      const plugin = plugins[index];
      if (!plugin) return invoke(entry as MethodEntry, call, args, context);
      if (!plugin.aroundCall) return from(index + 1, args);
      return plugin.aroundCall(context, args, (replaced = args) => from(index + 1, replaced));
    };
    return from(0, this.#argument(call, entry, protocol));
  }

  #argument(call: CallDetails, entry: MethodEntry | undefined, protocol: Protocol | undefined): unknown {
    if (!entry) throw new Refusal(this.methods.notFound(call.method));
    if (call.unreadable !== undefined)
      throw new Refusal({ reason: "bad-argument", message: call.unreadable });
    if (isGuessed(entry, call)) this.#adviseOnce(entry);
    try {
      return argumentFor(entry, call, protocol);
    } catch (error) {
      throw new Refusal({ reason: "bad-argument", message: messageOf(error) });
    }
  }

  #adviseOnce(entry: MethodEntry): void {
    if (this.#advised.has(entry)) return;
    this.#advised.add(entry);
    try {
      this.options.onNote?.(adviceOnGuess(entry));
    } catch (error) {
      this.report(error);
    }
  }

  /** Describes the method that the argument names, or else all methods. */
  #describe({ method, args, unreadable }: CallDetails): string {
    if (this.options.describe === false) throw new Refusal(this.methods.notFound(method));
    if (unreadable !== undefined) throw new Refusal({ reason: "bad-argument", message: unreadable });
    const entries = typeof args === "string" && args !== "" ? [this.methods.find(args)] : this.methods.list();
    return formatCatalog(entries.filter((entry) => entry !== undefined).map(infoOf));
  }
}

/** Whether plugins hear of a request. Probes and requests for the list of methods are not calls. */
export function isCall({ method, unreadable }: CallDetails): boolean {
  return unreadable === undefined && method !== DESCRIBE_METHOD;
}
