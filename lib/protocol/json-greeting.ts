// How `detect` tells the versions of JSON-RPC apart on a stream.
import type { Link } from "../transport/link.ts";
import { utf8 } from "../value/data/bytes.ts";
import { type Fields, isRecord } from "../value/data/shapes.ts";
import { firstAnswer } from "./first-answer.ts";
import { hasOutcome, JsonReader } from "./json-messages.ts";
import type { CodecOptions } from "./protocol.ts";

/** The padding makes a gob server, which takes "{" for a length, give up at once. */
export function greetingOf(request: Fields): Uint8Array {
  return utf8(`${JSON.stringify(request)}${" ".repeat(80)}\n`);
}

export function isResponse(message: unknown): message is Fields {
  return isRecord(message) && hasOutcome(message);
}

/** The name of the version in which the greeting is answered. The server may first send messages of its own. */
export function askVersion(
  link: Link,
  greeting: Uint8Array,
  options: CodecOptions,
): Promise<string | undefined> {
  return firstAnswer(
    link,
    greeting,
    (decide) =>
      new JsonReader(options, (message) => {
        if (isResponse(message)) decide(message.jsonrpc === "2.0" ? "jsonrpc2" : "jsonrpc");
        else if (!isRecord(message) || !("method" in message)) decide(undefined);
      }),
  );
}
