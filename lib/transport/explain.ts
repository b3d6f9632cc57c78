import { messageOf, RpcError } from "../error.ts";

const NOT_TLS = "the server does not seem to speak TLS: try tcp:// or http://";

/** System and TLS errors differ by runtime, so they are matched on code and text together. */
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
  [
    /WRONG.VERSION.NUMBER|packet length too long|corrupt message|InvalidContentType/i,
    "the answer is not TLS",
    NOT_TLS,
  ],
];

/** A connection error that names the stage, the cause and the likely fix. */
export function explainFailure(stage: string, cause: unknown, fallbackHint?: string): RpcError {
  if (cause instanceof RpcError) return cause;
  const root = cause instanceof AggregateError ? cause.errors[0] : cause;
  const text = messageOf(root);
  const evidence = `${(root as { code?: unknown } | undefined)?.code} ${text}`;
  const [, plain, hint = fallbackHint] = CAUSES.find(([pattern]) => pattern.test(evidence)) ?? [];
  return new RpcError("connection", `${stage}: ${plain ?? text.trim()}`, { cause, hint });
}

export function explainHandshakeFailure(place: string, cause: unknown): RpcError {
  return explainFailure(`TLS handshake with ${place} failed`, cause, NOT_TLS);
}
