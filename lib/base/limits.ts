import { amend, type ErrorCode, messageOf, RpcError } from "./error.ts";

export const DEFAULT_MAX_MESSAGE_SIZE = 64 * 1024 * 1024;
export const DEFAULT_MAX_DEPTH = 1000;
/** Values are walked by recursion, and past this the stack of some runtime runs out. */
export const HIGHEST_MAX_DEPTH = 5000;

/** What a connection or a file may bring in one message. */
export interface Limits {
  maxMessageSize: number;
  /** How many levels deep a value may be nested. Default 1,000, and at most 5,000. */
  maxDepth?: number;
}

export const MAX_TYPES_PER_CONNECTION = 20_000;
export const MAX_DEFINITION_BYTES = 16 * 1024 * 1024;
/** Covers HTTP heads, request headers, method names and metadata. */
export const MAX_HEADER_SIZE = 64 * 1024;
/** A reply's header holds its error text, which may be a whole stack trace. */
export const MAX_REPLY_HEADER_SIZE = MAX_HEADER_SIZE * 16;
/** A timer set for longer fires at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

export const RAISE_MESSAGE_SIZE = "raise the limit with --max-message-size (maxMessageSize)";

/** For the limit on a message, which a flag lifts. */
export function tooLarge(what: string, size: number | bigint, limit: number, code: ErrorCode = "protocol") {
  return amend(headerTooLarge(what, size, limit, code), { hint: RAISE_MESSAGE_SIZE });
}

/** For the limits on headers, which are fixed. */
export function headerTooLarge(
  what: string,
  size: number | bigint,
  limit: number,
  code: ErrorCode = "protocol",
) {
  return new RpcError(code, `${what} of ${size} bytes is over the limit of ${limit}`);
}

/** Whether `error` refuses something for being past a limit, rather than for being malformed. */
export function isLimit({ message }: RpcError): boolean {
  return /\b(over|past|than) the limit\b|\bmore than \d+ digits/.test(message);
}

/** The text of a server's own failure, for its caller. A limit that it names is not lifted at the caller's end. */
export function refusalText(thrown: unknown): string {
  const hint = thrown instanceof RpcError && isLimit(thrown) ? thrown.hint : undefined;
  return hint ? `${messageOf(thrown)}; on the server, ${hint}` : messageOf(thrown);
}

export function tooDeep(code: ErrorCode, maxDepth: number): RpcError {
  return new RpcError(code, `the value is nested deeper than the limit of ${maxDepth} levels`, {
    hint: maxDepth < HIGHEST_MAX_DEPTH ? "raise the limit with --max-depth" : undefined,
  });
}
