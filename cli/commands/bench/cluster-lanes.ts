import type { PendingCall } from "../../../lib/client/call.ts";
import { ClusterCaller } from "../../../lib/cluster/cluster-caller.ts";
import type { CallOptions, ClientOptions } from "../../../lib/mod.ts";
import { splitName } from "../../../lib/protocol/method-name.ts";
import { note } from "../../output/messages.ts";
import type { Lane, Plan } from "./load.ts";

/** Makes one call at a time, and remembers where the last one went. */
class ClusterLane implements Lane {
  readonly #caller: ClusterCaller;
  #last: PendingCall | undefined;

  constructor(caller: ClusterCaller) {
    this.#caller = caller;
  }

  get server(): string | null {
    return this.#last?.sentTo ?? null;
  }

  call(method: string, args: unknown, options: CallOptions = {}): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#last = this.#caller.start(method, args, options, resolve, reject);
    });
  }
}

/** Connects to a cluster's servers. The lanes share those connections, and their calls go by weight. */
export async function clusterLanes(
  address: string,
  options: ClientOptions,
  { workload, concurrency }: Plan,
  connections: number | undefined,
): Promise<Lane[]> {
  const caller = new ClusterCaller(address, options);
  await workload.checkAll(caller);
  for (const service of new Set(workload.methods.map((method) => splitName(method).path))) {
    const opened = await caller.run("connecting", { timeout: 0 }, (cluster) =>
      cluster.spread(service, connections ?? 1),
    );
    if (connections !== undefined && opened > connections)
      note(`each server needs a connection, so there are ${opened}`);
  }
  return Array.from({ length: concurrency }, () => new ClusterLane(caller));
}
