import type { Metadata } from "../../protocol/protocol.ts";
import { isRecord } from "../../value/data/shapes.ts";
import type { ExactBytes } from "./exact-bytes.ts";

// A recording is JSON lines: a header, and then calls, each after the lines that define its types.

export const FORMAT_VERSION = 1;
const HEADER_START = /^\ufeff?\s*\{\s*"recording"\s*:\s*"netrpc-cli"/;

/** What stands in place of a value that was hidden. */
export const REDACTED = Object.freeze({ $redacted: true });

export interface Header {
  version: number;
  protocol: string;
}

/** A call as the proxy prints it. A recording adds `TypeKeys`. */
export interface CallLine {
  connection: number;
  time: string;
  latencyMs: number | null;
  /** Only of a call that the server made. */
  from?: "server";
  method: string;
  args?: unknown;
  result?: unknown;
  error?: string;
  errorCode?: number;
  errorData?: unknown;
  /** The error is the text of an HTTP response that held no reply. */
  httpStatus?: number;
  /** No reply was seen, and `error` says why. */
  unanswered?: true;
  oneway?: true;
  /** The result only began a stream. */
  continues?: true;
  /** Why the argument or the result is missing. */
  argsUnreadable?: string;
  resultUnreadable?: string;
  /** The argument or the result is a list of several, where one is usual. */
  severalArgs?: true;
  severalResults?: true;
  codec?: string;
  metadata?: Metadata;
  replyMetadata?: Metadata;
}

export interface TypeKeys {
  /** The numbers of earlier type lines. */
  argsType?: number;
  resultType?: number;
  /** A zero field was sent, which Go reads as a pointer to zero. So the value has just the fields that were sent. */
  argsAsSent?: true;
  resultAsSent?: true;
  argsBytes?: ExactBytes;
  resultBytes?: ExactBytes;
}

export function formatHeader(protocol: string): string {
  return JSON.stringify({ recording: "netrpc-cli", version: FORMAT_VERSION, protocol });
}

/** Whether a file that starts with this text is a recording, of any version. */
export function startsRecording(text: string): boolean {
  return HEADER_START.test(text);
}

export function isRedacted(value: unknown): boolean {
  return isRecord(value) && value.$redacted === true;
}

/** Whether any part of a value that was read from JSON is hidden. */
export function holdsRedacted(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(holdsRedacted);
  return isRecord(value) && (isRedacted(value) || Object.values(value).some(holdsRedacted));
}
