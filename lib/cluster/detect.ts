import { parseRegistryAddress } from "./address.ts";
import { ClusterCaller } from "./cluster-caller.ts";
import type { ClusterOptions } from "./options.ts";

/** A registry's address already names its protocol, so detection only confirms that a server answers through it. */
export async function confirmCluster(address: string, options: ClusterOptions) {
  const caller = new ClusterCaller(address, { ...options, retry: 0 });
  await caller.ping({}).finally(() => caller.close());
  return { protocol: caller.protocol, transport: parseRegistryAddress(address, options).kind, address };
}
