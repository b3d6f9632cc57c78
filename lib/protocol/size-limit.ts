import { tooLarge } from "../base/limits.ts";
import type { CodecOptions } from "./protocol.ts";

/** Refuses, as bad input, a message that a peer with the same limit would hang up on. */
export function withinLimit(message: Uint8Array, { maxMessageSize }: CodecOptions): Uint8Array {
  if (message.length > maxMessageSize) throw tooLarge("a message", message.length, maxMessageSize, "input");
  return message;
}
