// A client whose registry loses its entries or stands still, while the Go servers stay healthy.
import assert from "node:assert/strict";
import { test } from "node:test";
import { GRACE_MS, LostServers } from "../../../lib/cluster/lost-servers.ts";
import { dial } from "../../../lib/mod.ts";
import { sleep, until } from "../../support/process.ts";
import { answers, describeRegistries, startEtcd, startNode, startRedis } from "../../support/registries.ts";

async function watchedClient(address, options) {
  const notes = [];
  let reads = 0;
  const onTrace = (message) => message.startsWith("reading the registry") && reads++;
  const client = await dial(address, { refresh: 1, onNote: (note) => notes.push(note), onTrace, ...options });
  /** Calls until a whole read has been made from now. Every call must succeed. */
  const callThroughRead = async () => {
    const enough = reads + 2;
    await until(async () => (await client.call("Node.Where", {})) && reads >= enough);
  };
  return Object.assign(client, { notes, callThroughRead, reads: () => reads });
}

test("a lost server stays in use for the grace period, which later readings do not extend", () => {
  const servers = [{ service: "Node", address: "tcp@a:1" }];
  const reading = (at, previousAt) => ({ listed: [], at, previousAt, mayHaveLost: () => true });
  const lost = new LostServers();
  assert.deepEqual(lost.among(servers, reading(1000, 0)), servers);
  assert.deepEqual(lost.among(servers, reading(GRACE_MS - 1, 1000)), servers);
  assert.deepEqual(lost.among(servers, reading(GRACE_MS, GRACE_MS - 1)), []);
  // A client that has been idle for longer does not know since when the server is gone.
  assert.deepEqual(new LostServers().among(servers, reading(GRACE_MS * 2, 0)), []);
});

describeRegistries("calls go on to healthy servers", () => {
  test("when Redis restarts empty, and follow it again as they return", async () => {
    await using first = await startRedis();
    await using a = await first.join("/base");
    await using b = await first.join("/base");
    await using client = await watchedClient(first.address("/base"));
    await first.stop();
    await client.callThroughRead();
    await using second = await startRedis({ port: first.port });
    await client.callThroughRead();
    assert.deepEqual(await answers(client, 4), { [a.listed]: 2, [b.listed]: 2 });
    await assert.rejects(client.servers(), { message: /lists no servers/ });
    await second.put(`/base/Node/${a.listed}`, "");
    await client.callThroughRead();
    assert.deepEqual(await answers(client, 4), { [a.listed]: 2, [b.listed]: 2 });
    await second.put(`/base/Node/${b.listed}`, "state=inactive");
    await client.callThroughRead();
    assert.deepEqual(await answers(client, 4), { [a.listed]: 4 });
    assert.equal(client.notes.filter((note) => note.includes("has lost entries")).length, 1);
  });

  test("when Redis is emptied between two reads, and another service is back first", async () => {
    await using redis = await startRedis();
    await using node = await redis.join("/base");
    await using client = await watchedClient(redis.address("/base"));
    await redis.command("FLUSHALL");
    await using _other = await redis.join("/base", "-service", "Other");
    await client.callThroughRead();
    assert.deepEqual(await answers(client, 2), { [node.listed]: 2 });
  });

  test("when etcd is emptied", async () => {
    await using etcd = await startEtcd();
    await using node = await startNode();
    await etcd.put(`/base/Node/${node.listed}`, "");
    await using client = await watchedClient(etcd.address("/base"));
    await etcd.post("kv/deleterange", { key: btoa("/"), range_end: btoa("0") });
    await client.callThroughRead();
    assert.deepEqual(await answers(client, 2), { [node.listed]: 2 });
  });

  test("when Redis stands still for longer than a lease, and the list is read again at once", async () => {
    await using redis = await startRedis();
    await using node = await redis.join("/base");
    await using client = await watchedClient(redis.address("/base"));
    await client.callThroughRead();
    await redis.command("PEXPIRE", `//base/Node/${node.listed}`, "1000");
    process.kill(redis.pid, "SIGSTOP");
    const resumed = sleep(2000).then(() => process.kill(redis.pid, "SIGCONT"));
    await Promise.all([resumed, until(async () => (await answers(client, 1)) && client.notes.length > 0)]);
    // With `refresh` past, the next call starts a read. A rest of ten times the pause would leave it without.
    const reads = client.reads();
    for (let calls = 0; calls < 50 && client.reads() === reads; calls++)
      await Promise.all([answers(client, 1), sleep(50)]);
    assert.ok(client.reads() > reads);
    assert.deepEqual(await answers(client, 2), { [node.listed]: 2 });
  });
});
