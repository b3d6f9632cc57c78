// One connection that reaches a whole cluster, as the proxy uses it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { ClusterRouter } from "../../../lib/cluster/cluster-router.ts";
import { Client } from "../../../lib/mod.ts";
import { tempDir, until } from "../../support/process.ts";
import { answers, describeRegistries, startRedis } from "../../support/registries.ts";
import { freePort } from "../../support/servers.ts";

describeRegistries("a cluster router", () => {
  test("routes each request by its service, and hangs up when a server dies owing a reply", async () => {
    using dir = tempDir();
    await using redis = await startRedis();
    await using heavy = await redis.join("/base", "-meta", "weight=2");
    await using light = await redis.join("/base");
    await using other = await redis.join("/base", "-service", "Other", "-journal", dir.file("journal"));
    await redis.put(`/base/Other/tcp@127.0.0.1:${await freePort()}`, "weight=1000000");
    const router = new ClusterRouter(redis.address("/base"), {});
    await using client = new Client(router.open(), { protocol: "rpcx" });
    await client.ping();
    assert.deepEqual(await answers(client, 9), { [heavy.listed]: 6, [light.listed]: 3 });
    const large = Array.from({ length: 8 }, () => client.call("Other.Where", { ID: "x".repeat(500_000) }));
    assert.deepEqual(await Promise.all(large), Array(8).fill(other.listed));
    await assert.rejects(client.call("Absent.Where"), {
      code: "remote",
      message: /lists no server of Absent/,
    });
    const held = client.go("Other.Work", { ID: "held", Hang: true });
    await until(() => readFileSync(dir.file("journal"), "utf8"));
    await other.stop();
    const { error } = await held.done;
    assert.deepEqual([error.code, error.sent], ["connection", true]);
    router.close();
  });
});
