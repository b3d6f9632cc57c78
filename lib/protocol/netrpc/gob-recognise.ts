import { ByteWriter } from "../../codec/byte-writer.ts";
import { UNREADABLE } from "../../codec/gob/compile-encoder.ts";
import type { Link } from "../../transport/link.ts";
import { EMPTY_STRUCT } from "../../value/type/types.ts";
import { firstAnswer } from "../first-answer.ts";
import type { CodecOptions } from "../protocol.ts";
import type { GobHeader } from "./gob-header.ts";
import { MessageReader } from "./gob-reader.ts";
import { BIRPC_NAME, birpcRefusal } from "./gob-two-way.ts";
import { MessageWriter } from "./gob-writer.ts";
import { GOB_OUTLINE } from "./outlines.ts";

/** A method's name has a dot. An empty one would do for net/rpc, but birpc takes that for a reply. */
const NO_SUCH_METHOD = "?";

function protocolOf({ isRequest, isOurs, method, error }: GobHeader): string | undefined {
  // Our own server may refuse in other words, such as for want of a token.
  const isBirpc = isRequest || error === birpcRefusal(NO_SUCH_METHOD) || (isOurs && method === "");
  if (isBirpc) return BIRPC_NAME;
  return error ? GOB_OUTLINE.name : undefined;
}

/** One probe, for a name that no method has, tells net/rpc from birpc. */
export function recognise(link: Link, options: CodecOptions): Promise<string | undefined> {
  const question = new ByteWriter();
  const writer = new MessageWriter(question, "requests", options.maxMessageSize);
  writer.writeProbe(NO_SUCH_METHOD, 1, { type: EMPTY_STRUCT, value: UNREADABLE });
  const reader = new MessageReader("server", options);
  return firstAnswer(link, question.view(), (decide) => ({
    receive: (chunk) =>
      reader.receive(chunk, (header) => {
        if (reader.body()) decide(protocolOf(header));
        return false;
      }),
  }));
}
