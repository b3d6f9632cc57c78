import { type ErrorCode, RpcError } from "../lib/mod.ts";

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

export function exitCodeOf(error: unknown): number {
  if (error instanceof ExpectationError) return EXIT.expectation;
  // An unforeseen error must not claim that the method was not run, nor that the server refused it.
  return error instanceof RpcError ? BY_ERROR_CODE[error.code] : EXIT.connection;
}

export function usageError(message: string, hint?: string): RpcError {
  return new RpcError("input", message, { hint });
}
