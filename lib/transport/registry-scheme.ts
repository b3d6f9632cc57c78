const SCHEME = /^rpcx\+(redis|etcd)(s|\+tls)?:\/\//i;

export type RegistryKind = "redis" | "etcd";

export interface RegistryScheme {
  kind: RegistryKind;
  /** The same text under a plain rpcx scheme, which splits into the registry's host, port and path. */
  url: string;
}

/** Undefined for an address that names a server rather than a registry of servers. */
export function readRegistryScheme(text: string): RegistryScheme | undefined {
  const match = text.includes("+") ? SCHEME.exec(text) : null;
  if (!match) return undefined;
  const [scheme, kind, secure] = match;
  const url = `${secure ? "rpcx+tls" : "rpcx"}://${text.slice(scheme.length)}`;
  return { kind: kind.toLowerCase() as RegistryKind, url };
}

export function isRegistryAddress(address: unknown): boolean {
  return typeof address === "string" && readRegistryScheme(address) !== undefined;
}
