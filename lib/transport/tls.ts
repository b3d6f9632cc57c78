import type { Socket } from "node:net";
import { inputError, messageOf } from "../base/error.ts";
import type { Address } from "./address.ts";
import { explainHandshakeFailure } from "./explain.ts";
import type { Link } from "./link.ts";
import { StreamLink } from "./stream-link.ts";

/** Certificates and keys are PEM text. */
export interface TlsOptions {
  /**
   * Authorities, root or intermediate, to trust instead of the system's. On a server, clients must show a
   * certificate from one.
   */
  ca?: string;
  /** Gives authorities for a client to trust beside the system's, when `ca` is not set. It does not turn TLS on. */
  extraCa?: () => string | undefined;
  cert?: string;
  key?: string;
  /** Opens `key`, if that is encrypted. */
  passphrase?: string;
  /** The name that the server's certificate must have, if not the address's host. */
  servername?: string;
  /** Accept any certificate. */
  insecure?: boolean;
}

const ENCRYPTED_KEY = /-----BEGIN ENCRYPTED |^Proc-Type: 4,ENCRYPTED/m;

export function asksForTls({ ca, cert, key, servername, insecure }: TlsOptions = {}): boolean {
  return Boolean(ca || cert || key || servername || insecure);
}

/** The runtimes' TLS layers differ over encrypted keys, so none is handed one. */
async function decryptKey(key: string, passphrase: string | undefined): Promise<string> {
  if (!ENCRYPTED_KEY.test(key)) return key;
  const hint = "give its password with --key-password or RPC_KEY_PASSWORD (tls.passphrase)";
  if (passphrase === undefined) throw inputError("the TLS key is encrypted", hint);
  const { createPrivateKey } = await import("node:crypto");
  try {
    return createPrivateKey({ key, passphrase }).export({ type: "pkcs8", format: "pem" }).toString();
  } catch {
    throw inputError("the password does not open the TLS key", hint);
  }
}

/** The options with their key decrypted. Fails with an input error if a certificate or the key cannot be used. */
export async function checkTlsOptions(options: TlsOptions): Promise<TlsOptions> {
  const { ca, cert, passphrase } = options;
  for (const [what, pem] of Object.entries({ authority: ca, certificate: cert, key: options.key })) {
    if (pem !== undefined && !pem.includes("-----BEGIN "))
      throw inputError(`the TLS ${what} is not in PEM form`);
  }
  if (!cert !== !options.key)
    throw inputError("a TLS certificate and its key must be given together", "use --cert and --key");
  const key = options.key && (await decryptKey(options.key, passphrase));
  try {
    if (cert) (await import("node:tls")).createSecureContext({ cert, key });
  } catch (error) {
    throw inputError(`the TLS certificate and key cannot be used: ${messageOf(error)}`);
  }
  return { ...options, key };
}

/** Makes a client's handshake on an open socket, with options that `checkTlsOptions` returned. */
export async function secure(socket: Socket, address: Address, options: TlsOptions): Promise<Link> {
  const [tls, { isIP }] = await Promise.all([import("node:tls"), import("node:net")]);
  const host = options.servername ?? (address.host || "localhost");
  const { ca, extraCa, cert, key, insecure } = options;
  // As in Go and curl, a chain may end at any certificate that is trusted.
  const secureContext = tls.createSecureContext({ ca, cert, key, allowPartialTrustChain: true });
  if (ca === undefined && !insecure)
    (await import("./authorities.ts")).trustSystem(secureContext, extraCa?.());
  const settings = {
    socket,
    host,
    servername: isIP(host) ? undefined : host,
    secureContext,
    rejectUnauthorized: !insecure,
  };
  return new Promise((resolve, reject) => {
    const fail = (cause: unknown) => {
      socket.destroy();
      reject(explainHandshakeFailure(address, cause));
    };
    const hungUp = () => fail(new Error("the server hung up"));
    if (socket.destroyed) return hungUp();
    const secured = tls.connect(settings);
    secured.on("error", fail).on("close", hungUp);
    secured.once("secureConnect", () =>
      resolve(new StreamLink(secured.off("error", fail).off("close", hungUp))),
    );
  });
}
