/**
 * Why something failed.
 * - `remote`: the server answered with an error.
 * - `input`: the caller's input is wrong; nothing was sent.
 * - `connection`: no connection could be made, or it ended.
 * - `protocol`: the peer's bytes break the protocol or a limit, or a value failed after the call was sent.
 * - `timeout`, `cancelled`: the caller stopped waiting.
 */
export type ErrorCode = "remote" | "input" | "connection" | "protocol" | "timeout" | "cancelled";

/** What a server says that it lacks. With `not-found`, its protocol does not tell a method from a whole service. */
export type Reason = "no-service" | "no-method" | "not-found";

export interface ErrorDetails {
  cause?: unknown;
  /** The method whose call failed. */
  method?: string;
  /** What to try next. */
  hint?: string;
  /** Where in the argument the fault is, such as `Items[2].Price`. */
  path?: string;
  /** The method may have run. For a call's error, `decideOutcome` has the last word. */
  sent?: boolean;
  /** The server has said that it lacks the method, or its whole service. */
  reason?: Reason;
  /** A JSON-RPC 2.0 error's `code`. */
  remoteCode?: number;
  /** A JSON-RPC 2.0 error's `data`; or the reply, where a generated client finds that it does not fit its type. */
  data?: unknown;
}

/** The one error class of this library; `code` tells the kinds apart. */
export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: ErrorCode;
  readonly sent: boolean;
  /** The method whose call failed. Absent where there was no call, as in `dial`. */
  declare readonly method?: string;
  declare readonly hint?: string;
  declare readonly path?: string;
  declare readonly reason?: Reason;
  declare readonly remoteCode?: number;
  declare readonly data?: unknown;

  constructor(code: ErrorCode, message: string, { cause, sent, ...details }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.sent = sent ?? code === "remote";
    for (const [key, value] of Object.entries(details)) {
      if (value !== undefined) Object.assign(this, { [key]: value });
    }
  }
}

export function inputError(message: string, hint?: string): RpcError {
  return new RpcError("input", message, { hint });
}

export function protocolError(message: string, hint?: string): RpcError {
  return new RpcError("protocol", message, { hint });
}

/** The text of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  try {
    const message = (thrown as { message?: unknown } | null)?.message;
    return typeof message === "string" && message !== "" ? message : String(thrown);
  } catch {
    return "unprintable error";
  }
}

export function toRpcError(thrown: unknown, code: ErrorCode): RpcError {
  return thrown instanceof RpcError ? thrown : new RpcError(code, messageOf(thrown), { cause: thrown });
}

function detailsOf({ cause, method, hint, path, sent, reason, remoteCode, data }: RpcError): ErrorDetails {
  return { cause, method, hint, path, sent, reason, remoteCode, data };
}

/** A copy of `error` with some details replaced. */
export function amend(error: RpcError, details: ErrorDetails, message = error.message): RpcError {
  const copy = new RpcError(error.code, message, { ...detailsOf(error), ...details });
  if (withProof.has(error) && !copy.sent) withProof.add(copy);
  return copy;
}

/** `error` as the failure of a call to `method`. */
export function ofMethod(error: RpcError, method: string): RpcError {
  // A server's answer belongs to one call, but the end of a connection is one error for many.
  const isOwn = error.code === "remote" && error.method === undefined;
  return isOwn ? Object.assign(error, { method }) : amend(error, { method });
}

const withProof = new WeakSet<RpcError>();

/** For a codec that was handed a request, and has proof that the request reached no method. */
export function provenNotRun(error: RpcError): RpcError {
  const copy = amend(error, { sent: false });
  withProof.add(copy);
  return copy;
}

/**
 * The one place that decides `sent`. Once a request has left, only proof makes it false, and no failure is an
 * input error, since that code promises that nothing was sent.
 */
export function decideOutcome(error: RpcError, requestLeft: boolean): RpcError {
  const sent = requestLeft && !withProof.has(error);
  const code = sent && error.code === "input" ? "protocol" : error.code;
  if (sent === error.sent && code === error.code) return error;
  return new RpcError(code, error.message, { ...detailsOf(error), sent });
}

/** Whatever was thrown after a request left, as that call's error. */
export function afterSend(thrown: unknown): RpcError {
  return decideOutcome(toRpcError(thrown, "protocol"), true);
}

/** An error's message and its hint on one line, for a log. */
export function withHint(error: unknown, fallback?: string): string {
  const hint = (error instanceof RpcError && error.hint) || fallback;
  return hint ? `${messageOf(error)}; ${hint}` : messageOf(error);
}

/** What `work` returns, or undefined if it throws. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function succeeds(work: () => unknown): boolean {
  return attempt(() => [work()]) !== undefined;
}
