// What plain gob has to know of `github.com/cgrates/birpc`, whose bytes are so like its own.

import { spell } from "../../transport/address-hints.ts";
import type { Link } from "../../transport/link.ts";

export const BIRPC_NAME = "birpc";

/** Its words for any name that it lacks. */
export function birpcRefusal(method: string): string {
  return `birpc: can't find method ${method}`;
}

export function hintForBirpc({ dialled }: Link): string {
  const http = dialled?.http === "auto" ? "none" : dialled?.http;
  const address = dialled && http ? spell({ ...dialled, protocol: BIRPC_NAME, http }) : `${BIRPC_NAME}://`;
  return `the server speaks birpc: use ${address}`;
}
