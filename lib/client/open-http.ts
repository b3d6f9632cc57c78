import { inputError, RpcError, toRpcError } from "../base/error.ts";
import type { CodecOptions, Protocol } from "../protocol/protocol.ts";
import { type Address, placeOf } from "../transport/address.ts";
import { spell } from "../transport/address-hints.ts";
import { type Endpoint, endpointOf, openForRequests } from "../transport/endpoint.ts";
import { requestTunnel } from "../transport/http-client.ts";
import type { HttpHead } from "../transport/http-message.ts";
import { answerIn, HttpAnswer } from "../transport/http-refusal.ts";
import type { Link } from "../transport/link.ts";
import { Attempt, openSocket, withinTimeout } from "../transport/open-socket.ts";
import { explainDenial, followRedirect, isRedirect } from "../transport/redirect.ts";
import { type CallerOptions, DEFAULT_CONNECT_TIMEOUT_MS } from "./options.ts";

/** What a handler for POSTs, or a proxy before it, answers to CONNECT. Any other status would be a POST's as well. */
const TAKES_NO_CONNECT = [200, 204, 400, 403, 404, 405, 411, 415, 422, 500, 501];

interface Dialling {
  protocol: Protocol;
  options: CallerOptions & CodecOptions;
  attempt: Attempt;
}

/** Opens an address whose protocol runs after CONNECT, in a WebSocket, or as POSTs. */
export function openHttp(address: Address, dialling: Dialling): Promise<Link> {
  const { http, name } = dialling.protocol;
  const { options } = dialling;
  const endpointAt = (usualPath = "/") =>
    endpointOf(address, options.path ?? address.httpPath ?? usualPath, options);
  const endpoint = endpointAt(http?.path);
  if (address.http === "ws") {
    if (options.post)
      throw inputError(
        "a WebSocket carries no POSTs",
        `leave out --post, or use ${spell({ ...address, http: "http" })}`,
      );
    return followingRedirects(endpoint, dialling, openWebSocket);
  }
  if (http?.postPath && options.post) return openPosts(endpointAt(http.postPath), dialling);
  if (http?.postPath && options.post === undefined)
    return openTunnelOrPosts(endpoint, endpointAt(http.postPath), dialling);
  if (http?.connected) return followingRedirects(endpoint, dialling, openTunnel);
  if (http?.respond && options.post === false)
    throw inputError(`${name} has no CONNECT`, "leave out --no-post");
  if (http?.respond) return openPosts(endpoint, dialling);
  throw inputError(`${name} does not run over HTTP`, http && `use ${spell({ ...address, http: "ws" })}`);
}

/** CONNECT goes first because it carries no call. */
async function openTunnelOrPosts(tunnel: Endpoint, posts: Endpoint, dialling: Dialling): Promise<Link> {
  try {
    return await followingRedirects(tunnel, dialling, openProvenTunnel);
  } catch (error) {
    const status = answerIn(error)?.line[1];
    if (!TAKES_NO_CONNECT.includes(Number(status))) throw error;
    dialling.attempt.enter(`CONNECT got ${status} and no tunnel, so calls go by POST`);
    return openPosts(posts, dialling);
  }
}

/** A handshake carries no call, so repeating it elsewhere runs nothing. */
async function followingRedirects(
  endpoint: Endpoint,
  dialling: Dialling,
  open: (endpoint: Endpoint, dialling: Dialling) => Promise<Link>,
): Promise<Link> {
  try {
    return await open(endpoint, dialling);
  } catch (error) {
    const head = answerIn(error);
    if (!head || !isRedirect(head)) throw explainDenial(toRpcError(error, "connection"), endpoint);
    const stage = `opening ${endpoint.path} at ${placeOf(endpoint.address)} failed`;
    const next = followRedirect(endpoint, head, stage);
    const { token, metadata = {} } = dialling.options;
    // These travel inside the calls, where they cannot be left behind.
    if (next.isForeign && (token || Object.keys(metadata).length > 0)) {
      throw new RpcError(
        "connection",
        `${stage}: a token or metadata may not follow a redirect to another origin`,
        {
          hint: `if you trust it, use ${spell(next.address)}`,
        },
      );
    }
    dialling.attempt.enter(`redirected to ${next.path} at ${placeOf(next.address)}`);
    return followingRedirects(next, dialling, open);
  }
}

async function onNewSocket(
  endpoint: Endpoint,
  attempt: Attempt,
  shakeHands: (socket: Link) => Promise<Link>,
) {
  const socket = await openSocket(endpoint.address, endpoint, attempt);
  try {
    return await shakeHands(socket);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

function openTunnel(
  endpoint: Endpoint,
  { attempt }: Dialling,
  check?: (head: HttpHead) => void,
): Promise<Link> {
  return onNewSocket(endpoint, attempt, async (socket) => {
    attempt.enter(`waiting for the answer to CONNECT ${endpoint.path}`);
    const head = await requestTunnel(socket, endpoint.address, endpoint.path, endpoint.headers);
    check?.(head);
    return socket;
  });
}

/** A handler around `rpc.ServeRequest` answers 200 to anything, but with the length of a body, which no tunnel has. */
function openProvenTunnel(endpoint: Endpoint, dialling: Dialling): Promise<Link> {
  return openTunnel(endpoint, dialling, (head) => {
    if (!head.headers.has("content-length") || head.line[2] === dialling.protocol.http?.connected) return;
    throw new RpcError("connection", "the answer to CONNECT is no tunnel", { cause: new HttpAnswer(head) });
  });
}

/**
 * Go's x/net/websocket refuses a request with no Origin, while gorilla behind a proxy, and geth, refuse
 * the one that we can give. So a refused Origin is tried once more with none, unless the user chose it.
 */
async function openWebSocket(endpoint: Endpoint, { protocol, options, attempt }: Dialling): Promise<Link> {
  const { requestWebSocket } = await import("../transport/websocket.ts");
  const settings = { maxMessageSize: options.maxMessageSize, text: protocol.http?.text === true };
  const open = (withOrigin: boolean) =>
    onNewSocket(endpoint, attempt, (socket) => {
      attempt.enter(
        `making the WebSocket handshake for ${endpoint.path}${withOrigin ? "" : " with no Origin"}`,
      );
      return requestWebSocket(socket, endpoint, { ...settings, withOrigin });
    });
  try {
    return await open(true);
  } catch (error) {
    const isChosen = Object.keys(endpoint.headers).some((name) => name.toLowerCase() === "origin");
    if (isChosen || answerIn(error)?.line[1] !== "403") throw error;
    return open(false);
  }
}

async function openPosts(endpoint: Endpoint, { options, attempt }: Dialling): Promise<Link> {
  const { PostLink } = await import("../transport/post-link.ts");
  const { maxMessageSize, onTrace, connectTimeout = DEFAULT_CONNECT_TIMEOUT_MS } = options;
  const open = (next: Endpoint) => {
    const another = new Attempt();
    return withinTimeout(another, connectTimeout, openForRequests(next, another));
  };
  return new PostLink(await openForRequests(endpoint, attempt), { endpoint, maxMessageSize, open, onTrace });
}
