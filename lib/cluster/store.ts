import type { RpcError } from "../base/error.ts";
import type { Attempt } from "../transport/open-socket.ts";

/** A key as rpcx names it, before any store's own prefix. */
export interface RegistryEntry {
  key: string;
  value: string;
}

/** An entry as it was found. Its value is undefined if it is not in rpcx's form. */
export type FoundEntry = { key: string; value: string | undefined };

/** The keys and values of one kind of registry. It keeps no connection between operations. */
export interface Store {
  /** Whether rpcx's plugin puts the keys of a base and a service on the server's lease. */
  readonly leasesFolders: boolean;
  /** Every entry whose key starts with one of `folders` and a slash. Fails if the user may read none of them. */
  read(folders: string[], attempt: Attempt): Promise<FoundEntry[]>;
  /** With a `lease`, in milliseconds, the entries go away unless they are renewed. */
  write(entries: RegistryEntry[], lease: number | undefined, attempt: Attempt): Promise<void>;
  /** Starts the keys' lease again and leaves their values alone. Resolves to the keys that are gone. */
  renew(keys: string[], lease: number, attempt: Attempt): Promise<string[]>;
  remove(keys: string[], attempt: Attempt): Promise<void>;
}

/** Why a registry turned a client away. */
export type AccessProblem = "missing" | "wrong" | "needless" | "forbidden";

const ACCESS_HINTS: Record<AccessProblem, string> = {
  missing: "write NAME:PASSWORD@ before the registry's host, or use --user NAME:PASSWORD",
  wrong: "check the NAME:PASSWORD that was given; in an address, it is percent-encoded",
  needless: "this registry takes no NAME:PASSWORD, so leave it out",
  forbidden: "give this user access to the keys under the base path, or name a service that it may read",
};

export function isForbidden(error: unknown): boolean {
  return (error as RpcError).hint === ACCESS_HINTS.forbidden;
}

/** The hint for a refusal, by the first of the registry's wordings that it has. */
export function accessHint(refusal: string, wordings: [AccessProblem, RegExp][]): string | undefined {
  const found = wordings.find(([, wording]) => wording.test(refusal));
  return found && ACCESS_HINTS[found[0]];
}
