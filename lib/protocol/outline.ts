import type { Reason } from "../base/error.ts";
import { netRpcReason, type ReasonFor, type Refusal } from "./reason.ts";

export type Feature =
  "oneway" | "metadata" | "token" | "gzip" | "heartbeat" | "stream" | "push" | "post" | "contentType";

/** What a call's argument is like. */
export interface ArgumentStyle {
  /** It travels with a Go type, which the client must get right. */
  readonly typed?: boolean;
  /** It is a list of parameters. */
  readonly positional?: boolean;
  /** It is one value, which may be a list of parameters. */
  readonly mayBeList?: boolean;
  /** It is one value, but with `raw` a list is the list of parameters. */
  readonly positionalIfRaw?: boolean;
  /** The payload encodings to choose from; the first is the default. */
  readonly codecs?: readonly string[];
  /** Those of them in which the argument can only be given as bytes. */
  readonly byteCodecs?: readonly string[];
}

/** How calls share a connection, and what they can carry. */
export interface CallStyle {
  /** The optional things that it can carry. Asking for another is an input error. */
  readonly features?: readonly Feature[];
  /** Calls have channels with their own flow control, so reading must never stop. */
  readonly multiplexed?: boolean;
  /** Whether the server can call its client. By default, it can if calls are multiplexed or it can push. */
  readonly callsBack?: boolean;
  /** Its Go servers have no method without a service, so a bare word cannot name one. */
  readonly needsService?: boolean;
  /** The server takes one call at a time and may hang up after an error. */
  readonly hangsUpAfterError?: boolean;
}

/** How its servers are reached. */
export interface AddressStyle {
  readonly defaultPort?: number;
  /** The transport to suggest for a server that speaks HTTP. */
  readonly web?: "http" | "ws";
  /** The byte that picks this protocol on a shared port, and the one that asks for TLS first. */
  readonly selector?: { rpc: number; tls: number };
  /** An address in the protocol's own spelling, as a URL; undefined for any other. */
  respell?(text: string): string | undefined;
}

/** What is known of a protocol before its code is loaded: enough to read a command line. */
export interface Outline {
  readonly name: string;
  readonly addresses: AddressStyle;
  readonly arguments: ArgumentStyle;
  readonly calls: CallStyle;
  /** Reads its servers' own words for a method that they lack. Those of net/rpc are understood on every protocol. */
  readonly reasonFor?: ReasonFor;
}

export function reasonOf({ reasonFor }: Outline, refusal: Refusal): Reason | undefined {
  return netRpcReason(refusal) ?? reasonFor?.(refusal);
}

export function carries({ calls }: Outline, feature: Feature): boolean {
  return calls.features?.includes(feature) === true;
}

/** Whether a server can send requests, which a client's `serve` option answers. */
export function canCallBack(outline: Outline): boolean {
  const { callsBack, multiplexed } = outline.calls;
  return callsBack ?? (multiplexed === true || carries(outline, "push"));
}
