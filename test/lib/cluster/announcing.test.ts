// Our server in a real Redis and a real etcd.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, Server } from "../../../lib/mod.ts";
import { peerPath } from "../../support/go.ts";
import { run, until } from "../../support/process.ts";
import { describeRegistries, shared, startEtcd, startRedis } from "../../support/registries.ts";
import { portOf } from "../../support/servers.ts";

async function listening(address = "rpcx://127.0.0.1:0") {
  const server = new Server().register("Node", { Where: () => "ours" });
  return Object.assign(server, { listed: `tcp@127.0.0.1:${portOf(await server.listen(address))}` });
}

async function listedIn(address) {
  await using client = new Client(address);
  const servers = await client
    .servers()
    .catch((error) => assert.match(error.message, /lists no servers/) ?? []);
  return servers.map(({ service, state }) => `${service} ${state}`).join();
}

describeRegistries("a server that registers itself", () => {
  const registries = { redis: shared(startRedis), etcd: shared(startEtcd) };
  const { redis, etcd } = registries;

  for (const [kind, registry] of Object.entries(registries)) {
    test(`is listed in ${kind} with its services of the moment, until it leaves`, async () => {
      const address = registry.address("/life");
      for (const end of ["shutdown", "close", "leave"]) {
        await using server = await listening();
        const announcement = await server.announce(address, { groups: ["a b", "c"], weight: 5 });
        await using client = new Client(address, { group: "a b" });
        assert.equal(await client.call("Node.Where"), "ours");
        const [{ address: place, groups, weight }] = await client.servers();
        assert.deepEqual([place, groups, weight], [server.listed, ["a b", "c"], 5]);
        server.register("Late", { Echo: (value) => value }).unregister("Node");
        await until(async () => (await listedIn(address)) === "Late active");
        await (end === "leave" ? announcement.leave() : server[end]());
        assert.equal(await listedIn(address), "");
      }
    });
  }

  test("is found by Go, under the spelling of the base that the cluster has", async () => {
    await using _go = await redis.join("bare");
    await using server = await listening();
    for (const base of ["bare", "/fresh"]) {
      await server.announce(redis.address(`/${base}`), { groups: ["ts"] });
      const found = await run([
        peerPath("cluster"),
        "-find",
        "-redis",
        redis.host,
        "-base",
        base,
        "-group",
        "ts",
      ]);
      assert.equal(found.stdout, "ours\n", found.stderr);
    }
  });

  test("renews its lease in Redis, keeps an operator's edit, and comes back after an outage", async () => {
    await using first = await startRedis();
    await using server = await listening();
    const notes = [];
    await server.announce(first.address("/base"), { lease: 300, onNote: (note) => notes.push(note) });
    const key = `/base/Node/${server.listed}`;
    // An entry that is written by hand has no expiry until the server renews it.
    await until(async () => {
      await first.put(key, "state=inactive");
      await until(async () => Number(await first.command("PTTL", `/${key}`)) > 0);
      return (await listedIn(first.address("/base"))) === "Node inactive";
    });
    await first.stop();
    await until(() => notes.length > 0);
    await using second = await startRedis({ port: first.port });
    await until(async () => (await listedIn(second.address("/base"))) === "Node active");
    await server.close();
    assert.equal(notes.length, 1);
    assert.match(notes[0], /^cannot register with the registry/);
  });

  test("holds its keys in etcd on a lease, and takes a new one when that is lost", async () => {
    await using server = await listening();
    await server.announce(etcd.address("/leased"), { lease: 600, weight: 2 });
    const key = `/leased/Node/${server.listed}`;
    const folders = await Promise.all([etcd.get("/leased"), etcd.get("/leased/Node")]);
    assert.deepEqual(
      folders.map(({ value, lease }) => [atob(value), lease !== undefined]),
      [
        ["rpcx_path", true],
        ["Node", true],
      ],
    );
    assert.equal(atob((await until(() => etcd.get(key))).value), "weight=2");
    // Only renewals can keep one lease for longer than a later one of the same length.
    const lease = await until(async () => {
      const before = (await etcd.get(key))?.lease;
      await etcd.post("kv/put", {
        key: btoa("/timer"),
        lease: (await etcd.post("lease/grant", { TTL: 1 })).ID,
      });
      await until(async () => !(await etcd.get("/timer")));
      return (await etcd.get(key))?.lease === before && before;
    });
    await etcd.put(key, "state=inactive");
    const edited = await until(() => etcd.get(key).then((entry) => entry?.lease && entry));
    assert.equal(atob(edited.value), "state=inactive");
    await etcd.post("lease/revoke", { ID: edited.lease });
    assert.notEqual((await until(() => etcd.get(key))).lease, lease);
  });

  test("refuses what it cannot list truly", async () => {
    const address = redis.address("/refused");
    await using gob = await listening("127.0.0.1:0");
    await assert.rejects(gob.announce(address), { code: "input", message: /only an rpcx listener/ });
    await using server = await listening();
    for (const [options, message] of [
      [{ advertise: "0.0.0.0" }, /names no host to register/],
      [{ advertise: "a/b" }, /cannot advertise/],
      [{ weight: 1.5 }, /whole number/],
      [{ lease: 0 }, /a lease is from/],
    ]) {
      await assert.rejects(server.announce(address, options), { code: "input", message });
    }
    await assert.rejects(server.announce("rpcx://127.0.0.1:1"), {
      code: "input",
      message: /registry's address/,
    });
    await assert.rejects(server.announce(address, { user: ":needless" }), {
      code: "connection",
      message: /refused/,
    });
    assert.equal(await listedIn(address), "");
    assert.deepEqual((await server.announce(address, { advertise: "[::1]:9" })).addresses, ["tcp@[::1]:9"]);
  });
});
