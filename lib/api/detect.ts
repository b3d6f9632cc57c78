import type { Detection, DetectOptions } from "../detect/detector.ts";
import { isRegistryAddress } from "../transport/registry-scheme.ts";

/**
 * Finds out which protocol and transport answer at an address, over several short connections. It runs no
 * method and sends no selector byte. Rejects with a protocol error if nothing known answers.
 *
 * @example (await detect(":1234")).address // "jsonrpc://:1234"
 */
export async function detect(address: string, options: DetectOptions = {}): Promise<Detection> {
  if (isRegistryAddress(address))
    return (await import("../cluster/cluster-caller.ts")).confirmCluster(address, options);
  return (await import("../detect/detector.ts")).runDetection(address, options);
}
