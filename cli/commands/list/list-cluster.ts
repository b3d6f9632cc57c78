import { ClusterCaller } from "../../../lib/cluster/cluster-caller.ts";
import { EXIT } from "../../output/exit-code.ts";
import { formatResult } from "../../output/result.ts";
import { print } from "../../output/streams.ts";
import { clientOptions } from "../../target/connect.ts";
import type { RpcTarget } from "../../target/target.ts";

/** `rpc list` for a registry's address: a row for each server of each service. */
export async function listServers(
  target: RpcTarget,
  service: string | undefined,
  asJson = false,
): Promise<number> {
  const caller = new ClusterCaller(target.address as string, await clientOptions(target));
  const listing = caller.run("the listing", {}, (cluster) => cluster.selector.servers(service));
  const servers = await listing.finally(() => caller.close());
  const rows = servers.map(({ service, address, state, groups, weight }) => ({
    service,
    address,
    state,
    group: groups.join(","),
    weight,
  }));
  print(await (asJson ? formatResult(servers, {}) : formatResult(rows, { output: "table" })));
  return EXIT.ok;
}
