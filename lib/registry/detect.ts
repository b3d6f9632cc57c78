import { ClusterCaller } from "../client/cluster-caller.ts";
import type { ClientOptions } from "../client/options.ts";
import { parseRegistryAddress } from "./address.ts";

/** A registry's address already names its protocol, so detection only confirms that a server answers through it. */
export async function confirmCluster(address: string, options: ClientOptions) {
  const caller = new ClusterCaller(address, { ...options, retry: 0 });
  await caller.ping({}).finally(() => caller.close());
  return { protocol: caller.protocol, transport: parseRegistryAddress(address, options).kind, address };
}
