import type { Link } from "../../transport/link.ts";
import { PostLink } from "../../transport/post-link.ts";
import { askVersion, greetingOf, isResponse } from "../json-greeting.ts";
import { responseIn, versionOf } from "../json-posts.ts";
import type { CodecOptions } from "../protocol.ts";

/** Both versions refuse this. */
export const GREETING = greetingOf({ jsonrpc: "2.0", id: 1, method: "", params: [{}] });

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
  return link instanceof PostLink ? recogniseByPost(link, options) : askVersion(link, GREETING, options);
}
