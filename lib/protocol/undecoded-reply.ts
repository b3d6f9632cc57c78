import type { Request } from "./protocol.ts";

// The command asks for a reply that it will only print to be left as bytes. That is no part of the public API.

/** The key of such a request among a call's options. */
export const ONLY_PRINTED = Symbol("only printed");

export interface OnlyPrintedOption {
  [ONLY_PRINTED]?: boolean;
}

export interface PrintRequest extends Request {
  /** The reply may be an `UndecodedValue`. Most codecs have no such thing, and ignore this. */
  isOnlyPrinted?: boolean;
}
