import type { Attempt } from "../transport/open-socket.ts";

/** A key as rpcx names it, before any store's own prefix. */
export interface Entry {
  key: string;
  value: string;
}

/** An entry as it was found. Its value is undefined if it is not in rpcx's form. */
export interface FoundEntry {
  key: string;
  value: string | undefined;
}

/** The keys and values of one kind of registry. It keeps no connection between operations. */
export interface Store {
  /** Every entry whose key starts with one of the address's roots and a slash. */
  read(attempt: Attempt): Promise<FoundEntry[]>;
  /** With a `lease`, in milliseconds, the entries go away unless they are renewed. */
  write(entries: Entry[], lease: number | undefined, attempt: Attempt): Promise<void>;
  /** Starts the keys' lease again and leaves their values alone. Resolves to the keys that are gone. */
  renew(keys: string[], lease: number, attempt: Attempt): Promise<string[]>;
  remove(keys: string[], attempt: Attempt): Promise<void>;
}

export const CREDENTIALS_HINT =
  "write NAME:PASSWORD@ before the registry's host, or use --user NAME:PASSWORD";
