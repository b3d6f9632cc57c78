import { refusalText } from "../base/limits.ts";
import type { Dialect } from "../dialect/dialect.ts";
import type { Failure, IncomingCall, Protocol } from "../protocol/protocol.ts";
import { type ConformOptions, conform } from "../value/conform/conform.ts";
import { checkDepth } from "../value/data/depth.ts";
import { isAsyncIterable } from "../value/data/shapes.ts";
import type { GoType } from "../value/type/types.ts";
import { CallContext, type CallScope } from "./call-context.ts";
import { type Dispatcher, failureOf, isCall } from "./dispatcher.ts";
import { TypedReply } from "./method.ts";
import type { MethodEntry } from "./method-table.ts";
import { libraryShownBy, writeReply } from "./write-reply.ts";

const FOR_UNTYPED_WIRE: ConformOptions = { fill: true, untagged: true };

const FOR_BINARY_WIRE: ConformOptions = { ...FOR_UNTYPED_WIRE, packsByteArrays: true };
const BRIEF_ERROR_LENGTH = 500;

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

async function* mapEach(items: AsyncIterable<unknown>, convert: (item: unknown) => unknown) {
  for await (const item of items) yield convert(item);
}

/** Has `write` write a method's reply, and takes note of its size. */
export type Measure = <T>(entry: MethodEntry | undefined, write: () => T) => T;

/** Runs the calls of one connection and writes exactly one answer to each, whatever the handler does. */
export class CallRunner {
  readonly #dispatcher: Dispatcher;
  readonly #protocol: Protocol;
  readonly #caller: CallScope;
  readonly #measure: Measure;
  /** The client's library, once an argument has shown it. */
  #library: Dialect | undefined;

  constructor(dispatcher: Dispatcher, protocol: Protocol, caller: CallScope, measure: Measure) {
    this.#dispatcher = dispatcher;
    this.#protocol = protocol;
    this.#caller = caller;
    this.#measure = measure;
  }

  /** Returns a promise only if the call is still going on. Neither throws nor rejects. */
  run(call: IncomingCall, entry: MethodEntry | undefined): void | Promise<void> {
    const context = new CallContext(call, this.#caller);
    let result: unknown;
    try {
      // This comes first, since reading an argument changes it in place.
      if (call.dialect && entry?.fromSchema && entry.args)
        this.#library ??= libraryShownBy(call, entry.args, this.#protocol);
      result = this.#dispatcher.run(call, entry, context, this.#protocol);
    } catch (error) {
      return this.#answer(call, context, undefined, undefined, failureOf(error));
    }
    // A call that ends here takes no room, so its size is of no use. On a channel, it goes on until it is written.
    if (!isThenable(result) && !call.stream) return this.#answer(call, context, result, entry);
    if (!isThenable(result)) return this.#measure(entry, () => this.#answer(call, context, result, entry));
    return Promise.resolve(result).then(
      (reply) => this.#measure(entry, () => this.#answer(call, context, reply, entry)),
      (error) => {
        const failure = failureOf(error);
        // A refusal, as of a probe, tells nothing of what the method replies.
        const ran = failure.reason === "failed" ? entry : undefined;
        return this.#measure(ran, () => this.#answer(call, context, undefined, undefined, failure));
      },
    );
  }

  #answer(
    call: IncomingCall,
    context: CallContext,
    result: unknown,
    entry?: MethodEntry,
    failure?: Failure,
  ): void | Promise<void> {
    const reply = result instanceof TypedReply ? result.value : result;
    const type = result instanceof TypedReply ? result.type : entry?.reply;
    const dispatcher = this.#dispatcher;
    const outcome =
      dispatcher.plugins.length > 0 && isCall(call) ? { reply, error: failure?.message } : undefined;
    if (outcome) dispatcher.notify((plugin) => plugin.beforeWrite?.(context, outcome));
    // A streamed reply still needs the context's signal.
    const metadata = context.stream ? undefined : context.finish();
    let writing: void | Promise<void>;
    try {
      writing = failure
        ? call.fail(failure, metadata)
        : call.reply(this.#prepare(call, reply, type, entry), type, metadata);
    } catch (error) {
      const message = `cannot encode the reply of ${call.method}: ${refusalText(error)}`;
      if (outcome) outcome.error = message;
      // A failure's own text is kept when only its length, data or metadata is at fault.
      writing = this.#failBriefly(call, failure?.message ?? message);
    }
    if (!writing && !outcome) return;
    const after = () => {
      context.finish();
      if (outcome) dispatcher.notify((plugin) => plugin.afterWrite?.(context, outcome));
    };
    return writing ? writing.catch((error) => dispatcher.report(error)).then(after) : after();
  }

  /** If even this cannot be written, only hanging up tells the caller that no answer will come. */
  #failBriefly(call: IncomingCall, text: string): void | Promise<void> {
    const message = text.length > BRIEF_ERROR_LENGTH ? `${text.slice(0, BRIEF_ERROR_LENGTH)}...` : text;
    try {
      return call.fail({ reason: "failed", message }, undefined);
    } catch (error) {
      this.#dispatcher.report(error);
      this.#caller.connection?.close();
    }
  }

  #prepare(call: IncomingCall, reply: unknown, type: GoType | undefined, entry?: MethodEntry): unknown {
    const { maxDepth } = this.#dispatcher.options;
    checkDepth(reply, maxDepth);
    const options = call.dialect ? FOR_BINARY_WIRE : FOR_UNTYPED_WIRE;
    const write = (value: unknown, as: GoType) => {
      if (!entry?.fromSchema) return conform(value, as, options);
      const prepared = entry.adapter
        ? entry.adapter.prepareReply(value, as, this.#protocol, call.dialect)
        : value;
      return writeReply(prepared, as, this.#protocol, call.dialect, this.#library);
    };
    if (isAsyncIterable(reply)) {
      if (!this.#protocol.calls.features?.includes("stream"))
        throw new Error(`${this.#protocol.name} cannot carry a stream`);
      return type
        ? mapEach(reply, (item) => {
            checkDepth(item, maxDepth);
            return write(item, type);
          })
        : reply;
    }
    return type && !this.#protocol.arguments.typed ? write(reply, type) : reply;
  }
}
