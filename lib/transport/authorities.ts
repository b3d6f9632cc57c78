import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import * as tls from "node:tls";
import { attempt } from "../base/error.ts";

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
/** Where Debian, Fedora, openSUSE, RHEL, and Alpine or the BSDs keep their authorities. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

/** Node has this since 22.15. */
const { getCACertificates } = tls as { getCACertificates?(type: "system"): string[] };

let last: { extra: string; additions: string[] } | undefined;

/** Where Deno has not been given a permission, it would stop and ask. */
function isAllowed(permission: object): boolean {
  const { Deno } = globalThis as { Deno?: { permissions: { querySync(query: object): { state: string } } } };
  return !Deno || Deno.permissions.querySync(permission).state === "granted";
}

/** As in Go, what cannot be read adds no authority and is no error. */
function orNothing(read: () => string[] | null | undefined): string[] {
  return attempt(read) ?? [];
}

function certificatesIn(path: string): string[] {
  return isAllowed({ name: "read", path })
    ? orNothing(() => readFileSync(path, "utf8").match(CERTIFICATE))
    : [];
}

/** The same certificate comes with lines of different lengths. */
const withoutBlanks = (pem: string) => pem.replace(/\s/g, "");

/** The authorities that are not built into the runtime. Most of the system's are, and each takes time to parse. */
function readAdditions(extra: string): string[] {
  const mayAskRuntime = isAllowed({ name: "sys", kind: "ca" });
  const found = [
    // This reaches the stores of macOS and Windows. Elsewhere, `SSL_CERT_FILE` can turn it away from the bundle.
    ...(mayAskRuntime ? orNothing(() => getCACertificates?.("system")) : []),
    ...SYSTEM_BUNDLES.flatMap(certificatesIn),
    // An older Node leaves its own extra file out of a context that is changed, and only the variable names it.
    ...(getCACertificates ? [] : certificatesIn(process.env.NODE_EXTRA_CA_CERTS ?? "")),
    ...(extra.match(CERTIFICATE) ?? []),
  ];
  const additions = new Map(found.map((pem) => [withoutBlanks(pem), pem]));
  for (const pem of mayAskRuntime ? tls.rootCertificates : []) additions.delete(withoutBlanks(pem));
  // Bun and Deno fail on a certificate that is damaged.
  return [...additions.values()].flatMap((pem) => orNothing(() => [new X509Certificate(pem).toString()]));
}

/** Adds the system's authorities, and those in `extra`, to the runtime's. No runtime trusts a company's by itself. */
export function trustSystem({ context }: tls.SecureContext, extra = ""): void {
  if (last?.extra !== extra) last = { extra, additions: readAdditions(extra) };
  // The option `ca` would replace the runtime's authorities, which its own flags may have changed.
  for (const pem of last.additions) context.addCACert(pem);
}
