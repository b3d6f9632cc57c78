import type { Socket } from "node:net";
import { inputError, messageOf, RpcError } from "../error.ts";
import { MAX_TIMER_MS } from "../limits.ts";
import { type Address, formatHostPort } from "./address.ts";
import { BunLink } from "./bun-link.ts";
import { explainFailure, explainHandshakeFailure } from "./explain.ts";
import type { Link } from "./link.ts";
import { StreamLink } from "./stream-link.ts";

/** Certificates and keys are PEM text. */
export interface TlsOptions {
  /** Authorities to trust instead of the system's. On a server, clients must show a certificate from one. */
  ca?: string;
  cert?: string;
  key?: string;
  /** The name that the server's certificate must have, if not the address's host. */
  servername?: string;
  /** Accept any certificate. */
  insecure?: boolean;
}

/** One attempt to connect: what it is doing now, and how to stop it. */
export class Attempt {
  stage = "connecting";
  readonly #trace: ((message: string) => void) | undefined;
  #cleanup: (() => void) | undefined;
  #reason: RpcError | undefined;

  constructor(trace?: (message: string) => void) {
    this.#trace = trace;
  }

  enter(stage: string): void {
    if (this.#reason) throw this.#reason;
    this.stage = stage;
    this.#trace?.(stage);
  }

  /** Notes what to release if the attempt is stopped. */
  holds(cleanup: () => void): void {
    this.#cleanup = cleanup;
    if (this.#reason) cleanup();
  }

  stop(reason: RpcError): void {
    this.#reason = reason;
    this.#cleanup?.();
  }
}

export function placeOf({ network, host, port, location }: Address): string {
  return network === "tcp" ? formatHostPort(host || "localhost", port ?? 0) : location;
}

/** Opens the stream under an address: TCP, Unix, a child's stdio, and TLS on top, after `beforeTls`. */
export async function openSocket(
  address: Address,
  tls: TlsOptions,
  attempt: Attempt,
  beforeTls?: Uint8Array,
): Promise<Link> {
  const place = placeOf(address);
  attempt.enter(`connecting to ${place}`);
  let link: Link;
  try {
    if (address.network === "stdio") link = await (await import("./child-link.ts")).spawnLink(place);
    else if (address.tls) link = await secure(address, tls, attempt, beforeTls);
    else if (typeof Bun !== "undefined") link = await onAnyHost(address, (target) => connectOnBun(target));
    else link = new StreamLink(await onAnyHost(address, (target) => connectOnNode(target, attempt)));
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
  if (network === "unix") return connect({ path: location });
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

async function connectOnNode(target: Target, attempt: Attempt): Promise<Socket> {
  const { connect } = await import("node:net");
  return new Promise((resolve, reject) => {
    const socket: Socket = connect(target, () => resolve(socket)).on("error", reject);
    attempt.holds(() => socket.destroy());
  });
}

/** Fails with an input error if the certificates or the key cannot be used. */
export async function checkTlsOptions({ ca, cert, key }: TlsOptions): Promise<void> {
  for (const [what, pem] of Object.entries({ authority: ca, certificate: cert, key })) {
    if (pem !== undefined && !pem.includes("-----BEGIN "))
      throw inputError(`the TLS ${what} is not in PEM form`);
  }
  if (!cert !== !key)
    throw inputError("a TLS certificate and its key must be given together", "use --cert and --key");
  try {
    if (cert) (await import("node:tls")).createSecureContext({ cert, key });
  } catch (error) {
    throw inputError(`the TLS certificate and key cannot be used: ${messageOf(error)}`);
  }
}

async function secure(
  address: Address,
  options: TlsOptions,
  attempt: Attempt,
  preamble?: Uint8Array,
): Promise<Link> {
  await checkTlsOptions(options);
  const [tls, { isIP }] = await Promise.all([import("node:tls"), import("node:net")]);
  const socket = await onAnyHost(address, (target) => connectOnNode(target, attempt));
  if (preamble) await new Promise((resolve) => socket.write(preamble, resolve));
  attempt.enter(`making the TLS handshake with ${placeOf(address)}`);
  const { ca, cert, key, insecure } = options;
  const host = options.servername ?? (address.host || "localhost");
  const servername = isIP(host) ? undefined : host;
  return new Promise((resolve, reject) => {
    const fail = (cause: unknown) => {
      socket.destroy();
      reject(explainHandshakeFailure(placeOf(address), cause));
    };
    const secured = tls.connect({ socket, host, servername, ca, cert, key, rejectUnauthorized: !insecure });
    const hungUp = () => fail(new Error("the server hung up"));
    secured.on("error", fail).on("close", hungUp);
    secured.once("secureConnect", () =>
      resolve(new StreamLink(secured.off("error", fail).off("close", hungUp))),
    );
  });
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
