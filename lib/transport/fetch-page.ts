import { placeOf } from "./address.ts";
import { type Endpoint, headFor, openForRequests } from "./endpoint.ts";
import { exchange } from "./http-client.ts";
import { HttpReader } from "./http-message.ts";
import { refusal } from "./http-refusal.ts";
import type { Attempt } from "./open-socket.ts";
import { explainDenial, followRedirect, isRedirect } from "./redirect.ts";

/** The text of a page, on a connection of its own. Any status but 200 is a refusal. */
export async function fetchPage(endpoint: Endpoint, maxSize: number, attempt: Attempt): Promise<string> {
  const { address, path } = endpoint;
  const stage = `GET ${path} at ${placeOf(address)} failed`;
  const request = headFor("GET", endpoint, { Connection: "close" });
  const link = await openForRequests(endpoint, attempt);
  const exchanging = exchange(new HttpReader(link), [request], { stage, address, maxSize });
  const { head, status, body } = await exchanging.finally(() => link.destroy());
  if (status === 200) return body.toString();
  if (isRedirect(head)) return fetchPage(followRedirect(endpoint, head, stage), maxSize, attempt);
  throw explainDenial(refusal(stage, head, body, address, path), endpoint);
}
