import type { Link } from "../../transport/link.ts";
import { PostLink } from "../../transport/post-link.ts";
import { utf8 } from "../../value/data/bytes.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { firstAnswer } from "../first-answer.ts";
import { JsonReader } from "../json-messages.ts";
import { responseIn, versionOf } from "../json-posts.ts";
import type { CodecOptions } from "../protocol.ts";

// Both versions refuse this. The padding makes a gob server, which takes "{" for a length, give up at once.
export const GREETING = utf8(`{"jsonrpc":"2.0","id":1,"method":"","params":[{}]}${" ".repeat(80)}\n`);

function isResponse(message: unknown): message is Fields {
  return isRecord(message) && ("error" in message || "result" in message);
}

async function recogniseByPost(link: PostLink, options: CodecOptions): Promise<string | undefined> {
  const answer = await link.post(GREETING, new AbortController().signal);
  const response = responseIn(answer, options);
  // Any web server may have an `error` in the body of its refusal, but not the call's id.
  const answersCall = isResponse(response) && (answer.status < 300 || "id" in response);
  const version = versionOf(answer, response) ?? (answersCall ? "jsonrpc2" : undefined);
  if (!version) throw answer.refusal();
  return version;
}

/** One request tells 1.0 from 2.0, since Delve serves only its first connection. */
export function recognise(link: Link, options: CodecOptions): Promise<string | undefined> {
  if (link instanceof PostLink) return recogniseByPost(link, options);
  const versionIn = (response: Fields) => (response.jsonrpc === "2.0" ? "jsonrpc2" : "jsonrpc");
  return firstAnswer(
    link,
    GREETING,
    (decide) =>
      new JsonReader(options, (message) => decide(isResponse(message) ? versionIn(message) : undefined)),
  );
}
