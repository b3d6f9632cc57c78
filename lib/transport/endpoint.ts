import { Buffer } from "node:buffer";
import { inputError } from "../base/error.ts";
import { type Address, splitTarget } from "./address.ts";
import { basicAuthorization, percentDecode } from "./credentials.ts";
import { hostHeader, requestHead } from "./http-client.ts";
import { type Headers, mergeHeaders } from "./http-message.ts";
import type { Link } from "./link.ts";
import { type Attempt, connectToProxy, openSocket, type Route } from "./open-socket.ts";
import { type ProxyServer, parseProxy, proxyHeaders } from "./proxy.ts";

/** Where an HTTP request goes, and all that is sent with it. */
export interface Endpoint extends Route {
  /** It holds the query. */
  address: Address;
  path: string;
  /** The user's, credentials included. */
  headers: Headers;
  /** The URLs that have redirected the request so far. */
  visited: string[];
  /** A redirect led to another origin, so the credentials were left behind. */
  isForeign: boolean;
}

export interface EndpointOptions extends Route {
  headers?: Headers;
  user?: string;
}

/** As in curl, a header outranks `user`, which outranks the address. `target` is a path, and may have a query. */
export function endpointOf(address: Address, target: string, options: EndpointOptions): Endpoint {
  const { user, tls, proxy } = options;
  if (user?.includes(":") === false) throw inputError("--user takes NAME:PASSWORD");
  const inAddress = address.userinfo === undefined ? undefined : percentDecode(address.userinfo);
  const credentials = user === undefined ? inAddress : Buffer.from(user);
  const headers = mergeHeaders(
    credentials ? { Authorization: basicAuthorization(credentials) } : {},
    options.headers,
  );
  const { path, query = address.query } = splitTarget(target);
  return { address: { ...address, query }, path, headers, tls, proxy, visited: [], isForeign: false };
}

/** Many HTTP proxies tunnel only to port 443, so a plain request is handed to them, as Go and curl do. */
function forwardingProxyOf({ address, proxy }: Endpoint): ProxyServer | undefined {
  const server = proxy && !address.tls ? parseProxy(proxy) : undefined;
  return server?.kind === "http" ? server : undefined;
}

/** Opens a connection that takes the requests of `headFor`. */
export function openForRequests(endpoint: Endpoint, attempt: Attempt): Promise<Link> {
  const proxy = forwardingProxyOf(endpoint);
  return proxy ? connectToProxy(proxy, attempt) : openSocket(endpoint.address, endpoint, attempt);
}

/** The head of a GET or a POST. The user's headers replace `defaults`, and `fixed` replaces theirs. */
export function headFor(method: string, endpoint: Endpoint, defaults: Headers, fixed?: Headers): Buffer {
  const { address, path } = endpoint;
  const proxy = forwardingProxyOf(endpoint);
  const host = hostHeader(address);
  const ours = {
    ...host,
    "User-Agent": "netrpc-cli",
    "Accept-Encoding": "gzip",
    ...(proxy && proxyHeaders(proxy)),
    ...defaults,
  };
  const headers = mergeHeaders(mergeHeaders(ours, endpoint.headers), fixed);
  return requestHead(method, { path, query: address.query, origin: proxy && `http://${host.Host}` }, headers);
}
