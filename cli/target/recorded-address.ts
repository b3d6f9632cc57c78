import { DEFAULT_PROTOCOL } from "../../lib/transport/address.ts";
import { usageError } from "../output/exit-code.ts";
import { addressParts } from "./target.ts";

/** The address at which a recording is served or replayed. A bare `host:port` takes the recording's protocol. */
export function addressFor(address: string, protocol: string, source: string): string {
  const parts = addressParts(address);
  if (!parts || parts.protocol === protocol) return address;
  if (parts.http === "auto") return `${protocol}://${address}`;
  const scheme = protocol === DEFAULT_PROTOCOL ? "tcp" : protocol;
  throw usageError(
    `${source} is a recording of ${protocol}, but ${parts.text} speaks ${parts.protocol}`,
    `values differ between protocols, so use an address such as ${scheme}://host:port`,
  );
}
