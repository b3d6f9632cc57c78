import { setTimeout as sleep } from "node:timers/promises";
import { amend, RpcError } from "../../lib/base/error.ts";
import { DEFAULT_TIMEOUT_MS } from "../../lib/client/options.ts";
import { classifyError, ExpectationError, markAsSent } from "../output/exit-code.ts";
import { formatMilliseconds } from "../output/style.ts";
import {
  type Callee,
  type CallRequest,
  failedWith,
  type Outcome,
  runCall,
  type StreamReading,
} from "./run-call.ts";

const DEFAULT_INTERVAL_MS = 200;

interface Patience {
  milliseconds: number;
  interval?: number;
  signal?: AbortSignal;
}

/** Resolves to false if the signal has cut it short. */
export function pause(milliseconds: number, signal?: AbortSignal): Promise<boolean> {
  return sleep(Math.max(0, milliseconds), true, { signal }).catch(() => false);
}

export function cancelled(what: string): RpcError {
  return new RpcError("cancelled", `${what} was cancelled`, { sent: false });
}

/** Tries until a try succeeds or time runs out. Bad input ends it at once, since it would only fail again. */
export async function retry(
  tryOnce: (millisecondsLeft: number) => Promise<Outcome>,
  { milliseconds, interval = DEFAULT_INTERVAL_MS, signal }: Patience,
): Promise<{ outcome: Outcome; hasExpired: boolean }> {
  const deadline = performance.now() + milliseconds;
  const left = () => Math.ceil(deadline - performance.now());
  let telling: Outcome | undefined;
  do {
    const outcome = await tryOnce(Math.max(1, left()));
    const code = outcome.failure ? classifyError(outcome.failure).code : undefined;
    if (code === undefined || code === "input" || code === "cancelled") return { outcome, hasExpired: false };
    // A last try that the deadline cut short says less than the one before it.
    if (code !== "timeout" || left() > 0 || !telling) telling = outcome;
    if (!(await pause(Math.min(interval, left()), signal)))
      return { outcome: failedWith(cancelled("the wait")), hasExpired: false };
  } while (left() > 0);
  return { outcome: telling, hasExpired: true };
}

/** The same failure, with some words before its own. */
export function prefixed(words: string, failure: unknown): unknown {
  if (failure instanceof RpcError) return amend(failure, {}, `${words}: ${failure.message}`);
  return failure instanceof ExpectationError ? new ExpectationError(`${words}: ${failure.message}`) : failure;
}

/** Makes a call once, or as often as its `--until` asks. Then it fails as its last try did. */
export function runRequest(callee: Callee, request: CallRequest, reading?: StreamReading): Promise<Outcome> {
  return request.until === undefined
    ? runCall(callee, request, reading)
    : runUntil(callee, request, request.until, reading);
}

async function runUntil(callee: Callee, request: CallRequest, milliseconds: number, reading?: StreamReading) {
  const { timeout = DEFAULT_TIMEOUT_MS } = request.options;
  let mayHaveRun = false;
  const tryOnce = async (left: number) => {
    const options = { ...request.options, timeout: Math.min(timeout || left, left) };
    const outcome = await runCall(callee, { ...request, options }, reading);
    mayHaveRun ||= classifyError(outcome.error).outcome !== "not run";
    return outcome;
  };
  const { outcome, hasExpired } = await retry(tryOnce, { milliseconds, signal: reading?.signal });
  // "Not run" must be true of every try.
  const failure = mayHaveRun ? markAsSent(outcome.failure) : outcome.failure;
  const words = `still failing after ${formatMilliseconds(milliseconds)}`;
  return { ...outcome, failure: hasExpired ? prefixed(words, failure) : failure };
}
