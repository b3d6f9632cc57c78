import { amend, RpcError } from "../base/error.ts";
import { spell } from "./address-hints.ts";
import { type Endpoint, endpointOf } from "./endpoint.ts";
import type { HttpHead } from "./http-message.ts";
import { answerIn, locationIn } from "./http-refusal.ts";

const MAX_REDIRECTS = 10;
/** Any other header of the user's may be a credential, whatever it is called. */
const HARMLESS_HEADER = /^(accept(-\w+)?|content-type|user-agent|sec-websocket-protocol|x-jsonrpc-2\.0)$/i;

/** Only these two statuses say that the same request should be made elsewhere. */
export function isRedirect({ line: [, status], headers }: HttpHead): boolean {
  return (status === "307" || status === "308") && headers.has("location");
}

function urlOf({ address, path }: Endpoint): string {
  const { tls, host, port, location, query = "" } = address;
  return `${tls} ${host.toLowerCase() || "localhost"} ${port} ${location} ${path}${query}`;
}

/** Where a redirect leads, with only what may be sent there. Fails if it must not be followed. */
export function followRedirect(from: Endpoint, head: HttpHead, stage: string): Endpoint {
  const refuse = (why: string, hint?: string) =>
    new RpcError("connection", `${stage}: the server answered ${head.line[1]}, but ${why}`, { hint });
  const location = locationIn(head, from.address, from.path);
  if (!location) throw refuse("its Location is not an HTTP address");
  const { address, isSameOrigin } = location;
  if (from.address.tls && !address.tls)
    throw refuse("that would leave TLS", `to send it in the clear, use ${spell(address)}`);
  const harmless = Object.entries(from.headers).filter(([name]) => HARMLESS_HEADER.test(name));
  const { ca, extraCa, insecure } = from.tls ?? {};
  const foreign = {
    headers: Object.fromEntries(harmless),
    tls: { ca, extraCa, insecure },
    proxy: from.proxy,
  };
  const next = endpointOf(address, address.httpPath ?? "/", isSameOrigin ? from : foreign);
  const visited = [...from.visited, urlOf(from)];
  // No handler gets the same request twice, whatever it answers.
  if (visited.includes(urlOf(next))) throw refuse("the redirects go in a circle");
  if (visited.length > MAX_REDIRECTS) throw refuse(`that makes more than ${MAX_REDIRECTS} redirects`);
  return { ...next, visited, isForeign: from.isForeign || !isSameOrigin };
}

/** Asking for credentials would mislead someone whose credentials were refused, or left behind by a redirect. */
export function explainDenial(error: RpcError, { isForeign, address, headers }: Endpoint): RpcError {
  const status = answerIn(error)?.line[1];
  if (status !== "401" && status !== "403") return error;
  if (isForeign)
    return amend(error, {
      hint: `credentials do not follow a redirect to another origin; use ${spell(address)}`,
    });
  const hasCredentials = Object.keys(headers).some((name) => name.toLowerCase() === "authorization");
  return hasCredentials
    ? amend(error, { hint: "credentials were sent; check that they are the right ones" })
    : error;
}
