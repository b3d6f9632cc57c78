import type { Address } from "../transport/address.ts";
import type { Link } from "../transport/link.ts";
import type { Attempt } from "../transport/open-socket.ts";

/** Opens the links of an address that takes more than a socket, as a plugin's does. Opening one may have effects. */
export interface Dialer {
  /** No further link can be opened, so it is no use to try again. */
  readonly isSpent: boolean;
  open(attempt: Attempt): Promise<Link>;
  /** Resolves once the other side has answered, with no link opened. */
  ping(): Promise<void>;
  close(): Promise<void>;
}

/** Undefined for an address that needs none. The dialer is loaded at its first use. */
export type DialerFor = (address: Address) => (() => Promise<Dialer>) | undefined;
