import { inputError } from "../../lib/base/error.ts";
import { type ErrorCode, RpcError } from "../../lib/mod.ts";

export const EXIT = {
  ok: 0,
  remote: 1,
  input: 2,
  connection: 3,
  timeout: 4,
  expectation: 5,
  interrupted: 130,
};

const BY_ERROR_CODE: Record<ErrorCode, number> = {
  remote: EXIT.remote,
  input: EXIT.input,
  connection: EXIT.connection,
  protocol: EXIT.connection,
  timeout: EXIT.timeout,
  cancelled: EXIT.interrupted,
};

/** The method ran, but its outcome is not the one that was asked for. */
export class ExpectationError extends Error {
  readonly code = "expectation";
}

/** What a script is told of a failure. */
export interface ErrorClassification {
  code: ErrorCode | "expectation" | "internal";
  /** Absent when the server has answered. */
  outcome?: "not run" | "unknown";
  exitCode: number;
}

/** The one place that says "not run" or exit code 2. Both need an `RpcError` that says that nothing was sent. */
export function classifyError(error: unknown): ErrorClassification {
  if (error instanceof ExpectationError) return { code: error.code, exitCode: EXIT.expectation };
  // An unforeseen error must not claim that the method was not run, nor that the server refused it.
  if (!(error instanceof RpcError)) return { code: "internal", exitCode: EXIT.connection };
  const { code, sent } = error;
  if (code === "remote") return { code, exitCode: EXIT.remote };
  // Such as a reply that cannot be printed, or a report that cannot be written.
  if (code === "input" && sent) return { code: "internal", outcome: "unknown", exitCode: EXIT.connection };
  return { code, outcome: sent ? "unknown" : "not run", exitCode: BY_ERROR_CODE[code] };
}

export function exitCodeOf(error: unknown): number {
  return classifyError(error).exitCode;
}

/** Marks an error as coming after a call was sent, which the code that threw it may not have known. */
export function markAsSent(error: unknown): unknown {
  if (!(error instanceof RpcError) || error.sent) return error;
  const { code, message, hint, path, cause } = error;
  return new RpcError(code, message, { hint, path, cause, sent: true });
}

let hasSent = false;

/** Every command that calls a method reports here how the call ended: with no error, or with this one. */
export function recordCall(error?: unknown): void {
  hasSent ||= error === undefined || classifyError(error).outcome !== "not run";
}

/** An error that ends the command must not say "not run" if any of the command's calls was sent. */
export function asFinalError(error: unknown): unknown {
  return hasSent ? markAsSent(error) : error;
}

export { inputError as usageError };
