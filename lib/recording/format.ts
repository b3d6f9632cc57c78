import { inputError } from "../base/error.ts";
import type { Metadata } from "../protocol/protocol.ts";
import type { ExactBytes } from "./exact-bytes.ts";

// A recording is JSON lines: a header, and then calls, each after the lines that define its types.

export const FORMAT_VERSION = 1;
const HEADER_START = /^\ufeff?\s*\{[^{\n]*"recording"\s*:\s*"netrpc-cli"/;
const CALL_OR_TYPE_START = /^\ufeff?\{"(?:connection":\d+,"time"|type":\d+,"is"):/;

export interface RecordingHeader {
  protocol: string;
  /** The paths of `--redact`, so that a stand-in keeps the same fields out of its errors. */
  redact?: string[];
}

/** Calls may have passed here that are not in the file. */
export interface GapLine {
  gap: string;
  connection: number;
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
  /** The places at which `{"$redacted":true}` is what a peer sent, and no mark. */
  notRedacted?: (string | number)[][];
}

export function formatHeader(header: RecordingHeader): string {
  return JSON.stringify({ recording: "netrpc-cli", version: FORMAT_VERSION, ...header });
}

export function formatGap(line: GapLine): string {
  return JSON.stringify({ ...line, time: new Date().toISOString() });
}

/** Whether a file that starts with this text is a recording, of any version. */
export function startsRecording(text: string): boolean {
  return HEADER_START.test(text);
}

/** Fails if a file that starts with this text has the lines of a recording, but not its first. */
export function checkNotHeadless(text: string, source: string): void {
  if (!CALL_OR_TYPE_START.test(text)) return;
  throw inputError(
    `${source} has calls from rpc proxy, but lacks the first line of a recording`,
    "a recording is written by --record FILE, not to stdout; if you filter one, keep the lines that have no method",
  );
}
