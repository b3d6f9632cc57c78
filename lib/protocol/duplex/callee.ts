import { messageOf, toRpcError } from "../../base/error.ts";
import { headerTooLarge, MAX_REPLY_HEADER_SIZE } from "../../base/limits.ts";
import { isAsyncIterable } from "../../value/data/shapes.ts";
import type { Failure, IncomingCall } from "../protocol.ts";
import type { HeaderKeys } from "./header.ts";
import { Results } from "./results.ts";
import { frameOf, type ValueStream } from "./value-stream.ts";

/** Spells a selector as Go's routers do, as in `/service/method`. */
export function normalise(selector: string): string {
  return selector.replaceAll(".", "/").replace(/^\/?/, "/");
}

/** A call that the peer made, on its channel. */
export class ChannelCall implements IncomingCall {
  readonly positional = "always";
  readonly method: string;
  readonly args: unknown;
  readonly unreadable: string | undefined;
  readonly stream: ValueStream;
  readonly #keys: HeaderKeys;
  readonly #onEnd: () => void;
  #begun: Promise<void> | undefined;

  constructor(
    stream: ValueStream,
    keys: HeaderKeys,
    request: Pick<IncomingCall, "method" | "args" | "unreadable">,
    onEnd: () => void,
  ) {
    this.stream = stream;
    this.#keys = keys;
    this.#onEnd = onEnd;
    ({ method: this.method, args: this.args, unreadable: this.unreadable } = request);
    stream.begin = (initial) => {
      this.#begun ??= this.#answer(null, true, [initial]);
      return this.#begun;
    };
  }

  get dialect() {
    return this.stream.values.dialect;
  }

  onCancel(callback: () => void): void {
    this.stream.channel.whenClosed(callback);
  }

  reply(value: unknown): Promise<void> {
    if (isAsyncIterable(value)) return this.#finish(this.#relay(value[Symbol.asyncIterator]()));
    if (this.#begun)
      return this.#finish(value === undefined || value === null ? this.#begun : this.stream.send(value));
    const results = value instanceof Results && value.length > 0 ? value : [value];
    return this.#finish(this.#answer(null, false, results));
  }

  fail({ reason, message }: Failure): Promise<void> {
    const isMissing = reason === "no-service" || reason === "no-method";
    const text = isMissing ? `not found: ${normalise(this.method)}` : message;
    if (this.#begun) return this.#finish(Promise.reject(new Error(text)));
    return this.#finish(this.#answer(text.toWellFormed(), false, [null]));
  }

  /** Encodes everything first, so that a value that cannot be encoded leaves room for an error. */
  #answer(error: string | null, continues: boolean, results: unknown[]): Promise<void> {
    const header = { [this.#keys.error]: error, [this.#keys.continues]: continues };
    const frames = [header, ...results].map((value) => frameOf(this.stream.values.encode(value)));
    if (frames[0].length > MAX_REPLY_HEADER_SIZE)
      throw headerTooLarge("a header", frames[0].length, MAX_REPLY_HEADER_SIZE, "input");
    return Promise.all(frames.map((frame) => this.stream.channel.write(frame))).then(() => {});
  }

  async #relay(items: AsyncIterator<unknown>): Promise<void> {
    let giveUp = () => {};
    this.onCancel(() => giveUp());
    // A generator may be waiting for something that never comes; a caller that has left must not wait with it.
    const pull = () =>
      new Promise<IteratorResult<unknown> | undefined>((resolve, reject) => {
        giveUp = () => resolve(undefined);
        if (this.stream.channel.closed) giveUp();
        else items.next().then(resolve, reject);
      });
    let next = pull();
    try {
      // A generator that throws at once is answered with an ordinary error, rather than a broken stream.
      await Promise.race([next, new Promise((resolve) => setImmediate(resolve))]);
    } catch (error) {
      if (!this.#begun) return this.#answer(messageOf(error).toWellFormed(), false, [null]);
    }
    try {
      await this.stream.open();
      for (let item = await next; item && !item.done; item = await next) {
        await this.stream.send(item.value);
        next = pull();
      }
    } finally {
      items.return?.().catch(() => {});
    }
  }

  async #finish(writing: Promise<void>): Promise<void> {
    try {
      await writing;
      // Waits for sends that the handler did not wait for.
      if (this.#begun) await this.stream.channel.end();
    } catch (error) {
      // It is not an error if the caller has left.
      if (this.stream.channel.closed) return;
      await this.stream.abort(toRpcError(error, "remote"));
      throw error;
    } finally {
      this.stream.close();
      this.#onEnd();
    }
  }
}
