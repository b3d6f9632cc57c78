import { RpcError } from "../../../lib/base/error.ts";
import { MAX_TIMER_MS } from "../../../lib/base/limits.ts";
import type { ClientOptions } from "../../../lib/mod.ts";
import { carries } from "../../../lib/protocol/outline.ts";
import { counted } from "../../../lib/value/data/counted.ts";
import { printEvent, pushFields } from "../../output/events.ts";
import { usageError } from "../../output/exit-code.ts";
import { formatMilliseconds } from "../../output/style.ts";
import type { RequestListener } from "../../target/server-requests.ts";
import { outlineAt, type RpcTarget, speaksUnasked } from "../../target/target.ts";

export interface FollowFlags {
  follow?: boolean;
  count?: number;
  timeout?: number;
  jsonPayloads?: boolean;
}

/** `--follow`: prints what the server sends unasked, until it hangs up, or the count or the time is reached. */
export class Follower {
  readonly options: ClientOptions & { listener: RequestListener };
  readonly #limit: number | undefined;
  readonly #end = new AbortController();
  #failure: Error | undefined;
  #seen = 0;

  constructor({ address }: RpcTarget, { count, timeout, jsonPayloads }: FollowFlags) {
    const outline = outlineAt(address);
    if (!speaksUnasked(outline))
      throw usageError(
        `--follow needs a server that speaks unasked, and a ${outline.name} server never does`,
      );
    this.#limit = count;
    // Where a server has no pushes and no callbacks, its requests are all that there is to follow.
    const hasOnlyRequests = !carries(outline, "push") && !outline.calls.multiplexed;
    this.options = {
      onPush: (message) => this.print(pushFields(message, { parsesJson: jsonPayloads })),
      onStateChange: (state, cause) => state === "disconnected" && this.#stop(cause),
      listener: hasOnlyRequests
        ? { onRequest: ({ method, args }) => this.print({ request: method, args }) }
        : {},
    };
    // Only the flag counts here. A timeout from the environment or a profile is meant for calls.
    if (timeout) setTimeout(() => this.#expire(timeout), Math.min(timeout, MAX_TIMER_MS));
  }

  /** Is aborted once nothing more is wanted. */
  get signal(): AbortSignal {
    return this.#end.signal;
  }

  readonly print = (event: unknown): Promise<void> | undefined => {
    if (this.signal.aborted) return undefined;
    const room = printEvent(event);
    this.countOne();
    return room;
  };

  countOne(): void {
    if (++this.#seen === this.#limit) this.#stop();
  }

  async follow(): Promise<void> {
    if (!this.signal.aborted) await new Promise((resolve) => this.signal.addEventListener("abort", resolve));
    if (this.#failure) throw this.#failure;
  }

  /** With no count, the time is what was asked for, and its end is no failure. */
  #expire(timeout: number): void {
    const shortfall = `${this.#seen} of ${counted(this.#limit ?? 0, "message")} came within ${formatMilliseconds(timeout)}`;
    this.#stop(this.#limit === undefined ? undefined : new RpcError("timeout", `only ${shortfall}`));
  }

  #stop(failure?: Error): void {
    if (this.signal.aborted) return;
    this.#failure = failure;
    this.#end.abort();
  }
}
