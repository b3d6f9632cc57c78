import { lstatSync, unlinkSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { clearInterval, setInterval } from "node:timers";
import type { TLSSocket } from "node:tls";
import { inputError } from "../base/error.ts";
import { type Address, placeOf } from "./address.ts";
import { explainFailure } from "./explain.ts";
import type { Link } from "./link.ts";
import { ownSocketFile } from "./socket-file.ts";
import { checkSocketPath } from "./socket-path.ts";
import { StreamLink } from "./stream-link.ts";
import { checkTlsOptions, type TlsOptions } from "./tls.ts";

const BACKLOG = 4096;
const RELISTEN_INTERVAL_MS = 250;
const HANDSHAKE_TIMEOUT_MS = 10_000;

export interface BoundSocket {
  /** With the host and port that were really bound. */
  address: Address;
  /** The number that the host stood for; empty for a Unix socket. */
  ip: string;
  close(): void;
}

/** Listens on TCP or a Unix socket, with TLS if the address asks. With no host, it binds loopback only. */
export async function listenSocket(
  address: Address,
  tls: TlsOptions,
  accept: (link: Link) => void,
): Promise<BoundSocket> {
  if (address.network === "stdio")
    throw inputError("stdio is one connection, not a listener", "use serveConnection");
  if (!address.tls && (tls.cert || tls.ca)) {
    throw inputError(
      `${address.text} does not use TLS, but a certificate was given`,
      "use tls:// or https://",
    );
  }
  const handshaking = new Set<Socket>();
  const server = address.tls
    ? await createSecureServer(tls, handshaking, accept)
    : createServer({ allowHalfOpen: true }, (socket) => accept(new StreamLink(socket)));
  const host = address.host === "" || address.host === "localhost" ? "127.0.0.1" : address.host;
  if (address.network === "unix") await removeIfStale(checkSocketPath(address.location));
  await new Promise<void>((resolve, reject) => {
    // Later errors, such as running out of descriptors while accepting, must not end the process either.
    server.on("error", (error) => reject(explainFailure(`cannot listen on ${placeOf(address)}`, error)));
    const target = address.network === "unix" ? { path: address.location } : { host, port: address.port };
    server.listen({ ...target, backlog: BACKLOG }, resolve);
  });
  const isUnix = address.network === "unix";
  const removeFile = isUnix ? ownSocketFile(address.location) : undefined;
  const { address: ip = "", port } = server.address() as AddressInfo;
  const stopRelistening = keepAccepting(server);
  return {
    address: isUnix ? address : { ...address, host, port },
    ip,
    close() {
      stopRelistening();
      server.close();
      removeFile?.();
      for (const socket of handshaking) socket.destroy();
    },
  };
}

/**
 * Once Deno has run out of descriptors, it never polls the listener again, and tells nobody. Listening again on
 * the same handle resumes that, and otherwise changes nothing. Returns a function that stops the timer.
 */
function keepAccepting(server: Server): () => void {
  if (!("Deno" in globalThis)) return () => {};
  const { _handle: handle } = server as { _handle?: { listen?(backlog: number): void } };
  const timer = setInterval(() => handle?.listen?.(BACKLOG), RELISTEN_INTERVAL_MS).unref();
  return () => clearInterval(timer);
}

async function createSecureServer(
  options: TlsOptions,
  handshaking: Set<Socket>,
  accept: (link: Link) => void,
) {
  if (!options.cert) throw inputError("serving TLS needs a certificate and its key", "use --cert and --key");
  const { ca, cert, key } = await checkTlsOptions(options);
  const tls = await import("node:tls");
  const mutual = ca !== undefined;
  const settings = {
    ca,
    cert,
    key,
    allowPartialTrustChain: true,
    requestCert: mutual,
    rejectUnauthorized: mutual,
    handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
  };
  const server = tls.createServer(settings, (socket: TLSSocket) => {
    const link = new StreamLink(socket);
    for (const raw of handshaking) {
      if (raw.remotePort === socket.remotePort && raw.remoteAddress === socket.remoteAddress)
        handshaking.delete(raw);
    }
    if (mutual && !socket.authorized) return link.destroy();
    if (mutual) link.peerCertificate = { ...socket.getPeerCertificate().subject };
    socket.allowHalfOpen = true;
    accept(link);
  });
  server.on("connection", (socket: Socket) =>
    handshaking.add(socket.on("close", () => handshaking.delete(socket))),
  );
  return server.on("tlsClientError", (_, socket) => socket.destroy()) as Server;
}

/** A socket file that nothing listens on is what a killed server leaves behind. */
async function removeIfStale(path: string): Promise<void> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return;
  const stale = await new Promise<boolean>((resolve) => {
    const socket = connect({ path }, () => resolve(!socket.destroy()));
    socket.on("error", (error: NodeJS.ErrnoException) => resolve(error.code === "ECONNREFUSED"));
  });
  if (stale) unlinkSync(path);
}
