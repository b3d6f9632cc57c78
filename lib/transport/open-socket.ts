import type { Socket } from "node:net";
import { inputError, RpcError } from "../base/error.ts";
import { MAX_TIMER_MS } from "../base/limits.ts";
import { type Address, placeOf } from "./address.ts";
import { BunLink } from "./bun-link.ts";
import { DenoLink, denoLinks } from "./deno-link.ts";
import { explainFailure } from "./explain.ts";
import type { Link } from "./link.ts";
import type { ProxyServer } from "./proxy.ts";
import { checkSocketPath } from "./socket-path.ts";
import { StreamLink } from "./stream-link.ts";
import { checkTlsOptions, secure, type TlsOptions } from "./tls.ts";

/** The TLS settings and the proxy with which an address is reached. */
export interface Route {
  tls?: TlsOptions;
  proxy?: string;
}

/** A connection that is being made: its stage, which a timeout names, and a way to abort it. */
export class Attempt {
  stage = "connecting";
  readonly #trace: ((message: string) => void) | undefined;
  #cleanup: (() => void) | undefined;
  #reason: RpcError | undefined;

  constructor(trace?: (message: string) => void) {
    this.#trace = trace;
  }

  /** Begins a stage. Throws if the attempt has been stopped. */
  enter(stage: string): void {
    if (this.#reason) throw this.#reason;
    this.stage = stage;
    this.#trace?.(stage);
  }

  /** Sets what `stop` runs, in place of any earlier cleanup. */
  holds(cleanup: () => void): void {
    this.#cleanup = cleanup;
    if (this.#reason) cleanup();
  }

  stop(reason: RpcError): void {
    this.#reason = reason;
    this.#cleanup?.();
  }
}

/** Opens the stream under an address: TCP, a proxy's tunnel, Unix or a child's stdio, and TLS on top, after `beforeTls`. */
export async function openSocket(
  address: Address,
  route: Route,
  attempt: Attempt,
  beforeTls?: Uint8Array,
): Promise<Link> {
  const place = placeOf(address);
  // Its path must never be taken for a shell command.
  if (address.plugin && address.network === "stdio")
    throw inputError(`${address.text} is a plugin to launch, which only a client can do`);
  attempt.enter(`connecting to ${place}`);
  let link: Link;
  try {
    if (address.network === "stdio") link = await (await import("./child-link.ts")).spawnLink(place);
    else if (address.tls) link = await connectSecurely(address, route, attempt, beforeTls);
    else if (route.proxy) link = (await connectThrough(route.proxy, address, attempt)).link;
    else if (typeof Bun !== "undefined") link = await onAnyHost(address, (target) => connectOnBun(target));
    else link = await onAnyHost(address, (target) => connectOnNodeOrDeno(target, attempt));
  } catch (error) {
    throw explainFailure(`cannot connect to ${place}`, error);
  }
  attempt.holds(() => link.destroy());
  return link;
}

type Target = { host: string; port: number } | { path: string };

/** This machine is two addresses, and a server may listen on either. */
async function onAnyHost<T>(
  { network, host, port = 0, location }: Address,
  connect: (target: Target) => Promise<T>,
) {
  if (network === "unix") return connect({ path: checkSocketPath(location) });
  if (host !== "" && host !== "localhost") return connect({ host, port });
  try {
    return await connect({ host: "127.0.0.1", port });
  } catch (error) {
    return connect({ host: "::1", port }).catch(() => Promise.reject(error));
  }
}

function connectOnBun(target: Target): Promise<Link> {
  return BunLink.connect(
    "path" in target ? { unix: target.path } : { hostname: target.host, port: target.port },
  );
}

async function connectOnNodeOrDeno(target: Target, attempt: Attempt): Promise<Link> {
  if (!denoLinks.areWanted || "path" in target) return new StreamLink(await connectOnNode(target, attempt));
  const stopper = new AbortController();
  attempt.holds(() => stopper.abort());
  return DenoLink.connect(target.host, target.port, stopper.signal);
}

async function connectOnNode(target: Target, attempt: Attempt): Promise<Socket> {
  const { connect } = await import("node:net");
  return new Promise((resolve, reject) => {
    const socket: Socket = connect(target, () => resolve(socket)).on("error", reject);
    attempt.holds(() => socket.destroy());
  });
}

/** A connection to the proxy itself. */
export async function connectToProxy(proxy: ProxyServer, attempt: Attempt): Promise<Link> {
  return new StreamLink(await reachProxy(proxy, attempt));
}

async function reachProxy({ address }: ProxyServer, attempt: Attempt): Promise<Socket> {
  attempt.enter(`connecting to the proxy at ${placeOf(address)}`);
  try {
    return await onAnyHost(address, (target) => connectOnNode(target, attempt));
  } catch (error) {
    throw explainFailure(`cannot connect to the proxy at ${placeOf(address)}`, error);
  }
}

async function connectThrough(proxyText: string, address: Address, attempt: Attempt) {
  const { parseProxy, tunnelThrough } = await import("./proxy.ts");
  const proxy = parseProxy(proxyText);
  const socket = await reachProxy(proxy, attempt);
  attempt.enter(`connecting to ${placeOf(address)} through the proxy`);
  const link = new StreamLink(socket);
  await tunnelThrough(link, proxy, address);
  return { socket, link };
}

async function connectSecurely(address: Address, route: Route, attempt: Attempt, preamble?: Uint8Array) {
  const options = await checkTlsOptions(route.tls ?? {});
  // From here on the socket's bytes belong to TLS, not to the link that spoke to the proxy.
  const socket = route.proxy
    ? (await connectThrough(route.proxy, address, attempt)).socket.removeAllListeners("data")
    : await onAnyHost(address, (target) => connectOnNode(target, attempt));
  if (preamble) await new Promise((resolve) => socket.write(preamble, resolve));
  attempt.enter(`making the TLS handshake with ${placeOf(address)}`);
  return secure(socket, address, options);
}

/** Runs `work` as one attempt, stopping it after `timeout` ms (0 for no limit). */
export function withinTimeout<T>(
  attempt: Attempt,
  timeout: number,
  work: Promise<T>,
  hint?: () => string | undefined,
) {
  return new Promise<T>((resolve, reject) => {
    const expire = () => {
      const error = new RpcError("timeout", `timed out after ${timeout} ms while ${attempt.stage}`, {
        hint: hint?.(),
      });
      reject(error);
      attempt.stop(error);
    };
    const timer = timeout > 0 ? setTimeout(expire, Math.min(timeout, MAX_TIMER_MS)) : undefined;
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
