import { messageOf, RpcError } from "../base/error.ts";
import { type Address, placeOf } from "./address.ts";
import { detectHint, withoutTls } from "./address-hints.ts";

const NOT_TLS = /WRONG.VERSION.NUMBER|packet length too long|corrupt message|InvalidContentType/i;

/**
 * System and TLS errors differ by runtime, so they are matched on code and text together.
 * A row is a pattern, the words to show in place of the runtime's, and a hint.
 */
const CAUSES: [RegExp, string | undefined, string][] = [
  [/ECONNREFUSED/, "connection refused", "check that the server is running and listens there"],
  [/ENOTFOUND|EAI_|ESERVFAIL|getaddrinfo|lookup address/, "no such host", "check the host name"],
  [/ENOENT/, "no such file", "check the path, and that the server is running"],
  [/EACCES|EPERM/, "permission denied", "check who may open it"],
  [/EHOSTUNREACH|ENETUNREACH/, "the host cannot be reached", "check the network and the address"],
  [/EADDRINUSE/, "the address is in use", "choose another, or port 0 for any free port"],
  [/EADDRNOTAVAIL/, "this machine has no such address", "check the host"],
  [
    /certificate.?required|bad.?certificate|unknown.?ca\b/i,
    "the server refused the client certificate",
    "give one that it trusts with --cert and --key",
  ],
  [/ALTNAME|NotValidForName|not valid for name/i, undefined, "name the certificate's host with --servername"],
  [
    /CERT_HAS_EXPIRED|CERT_NOT_YET|expired/i,
    undefined,
    "renew the certificate, or skip the check with --insecure",
  ],
  [
    /SELF.?SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|UnknownIssuer|CERT_UNTRUSTED|CERT_SIGNATURE|invalid peer certificate/i,
    undefined,
    "trust its authority with --cacert FILE, or skip the check with --insecure",
  ],
  // Before TLS 1.3, this alert is all that a server says of a missing client certificate.
  [
    /alert.{1,2}handshake.?failure/i,
    "the server refused it",
    "it may want a client certificate: give one with --cert and --key",
  ],
  [
    /alert.{1,2}protocol.?version|UNSUPPORTED_PROTOCOL/i,
    "the server takes neither TLS 1.2 nor TLS 1.3",
    "upgrade it",
  ],
];

/** Several addresses of one host fail together, and the first speaks for all. */
function rootOf(cause: unknown): unknown {
  return cause instanceof AggregateError ? cause.errors[0] : cause;
}

function codeAndTextOf(cause: unknown): string {
  return `${(cause as { code?: unknown } | undefined)?.code} ${messageOf(cause)}`;
}

/** A connection error that names the stage, the cause and the likely fix. */
export function explainFailure(stage: string, cause: unknown, fallbackHint?: string): RpcError {
  if (cause instanceof RpcError) return cause;
  const text = messageOf(rootOf(cause));
  const codeAndText = codeAndTextOf(rootOf(cause));
  const [, plain, hint = fallbackHint] = CAUSES.find(([pattern]) => pattern.test(codeAndText)) ?? [];
  return new RpcError("connection", `${stage}: ${plain ?? text.trim()}`, { cause, hint });
}

export function explainHandshakeFailure(address: Address, cause: unknown): RpcError {
  const stage = `TLS handshake with ${placeOf(address)} failed`;
  if (NOT_TLS.test(codeAndTextOf(cause))) {
    const hint = `the server does not seem to speak TLS: use ${withoutTls(address)}, with no TLS flags`;
    return new RpcError("connection", `${stage}: the answer is not TLS`, { cause, hint });
  }
  // An alert is TLS, so only a server that sent none may be a plain one.
  const isAlert = /alert/i.test(codeAndTextOf(cause));
  const hint = `the server does not seem to speak TLS; ${detectHint({ ...address, tls: false })}`;
  return explainFailure(stage, cause, isAlert ? undefined : hint);
}
