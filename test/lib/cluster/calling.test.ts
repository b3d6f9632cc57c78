// Calls through a real Redis, to Go servers that rpcx's own plugin has registered.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { WeightedRoundRobin } from "../../../lib/cluster/weighted-round-robin.ts";
import { Client, detect, dial } from "../../../lib/mod.ts";
import { tempDir, until, withEnoughTime } from "../../support/process.ts";
import { answers, describeRegistries, shared, startRedis, tally } from "../../support/registries.ts";
import { freePort, rawServer } from "../../support/servers.ts";

const unsent = (message, hint = /./) => ({ code: "connection", sent: false, message, hint });
const linesOf = (path) => readFileSync(path, "utf8").split("\n").slice(0, -1);

test("the first turn is drawn by weight, and each round still gives every server its share", () => {
  const servers = [
    { address: "a", weight: 3 },
    { address: "b", weight: 1 },
    { address: "spare", weight: 0 },
  ];
  for (const [draw, first] of [
    [0, "a"],
    [0.74, "a"],
    [0.76, "b"],
  ]) {
    const rotation = new WeightedRoundRobin(() => draw);
    const turns = Array.from({ length: 8 }, () => rotation.next(servers));
    assert.deepEqual([turns[0], tally(turns)], [first, { a: 6, b: 2 }]);
  }
  assert.equal(new WeightedRoundRobin().next(servers.slice(2)), "spare");
});

describeRegistries("a client of a cluster", () => {
  const redis = shared(startRedis);

  test("calls the active servers of the service by weight, and within a group", async () => {
    await using heavy = await redis.join("/weights", "-meta", "weight=3&group=blue&group=eu");
    await using light = await redis.join("/weights");
    await using resting = await redis.join("/weights", "-meta", "state=inactive&group=green");
    await using other = await redis.join("/weights", "-service", "Node2");
    await using _neighbour = await redis.join("/weights2");
    const address = redis.address("/weights");
    await using client = new Client(address);
    assert.deepEqual(await answers(client, 40), { [heavy.listed]: 30, [light.listed]: 10 });
    const call = await client.go("Node2.Where", {}).done;
    assert.deepEqual([call.reply, call.server, client.state], [other.listed, other.listed, "connected"]);
    const listed = (await client.servers()).map((server) => [
      server.address,
      [server.service, server.state, server.groups, server.weight],
    ]);
    assert.deepEqual(Object.fromEntries(listed), {
      [heavy.listed]: ["Node", "active", ["blue", "eu"], 3],
      [light.listed]: ["Node", "active", [], 1],
      [resting.listed]: ["Node", "inactive", ["green"], 1],
      [other.listed]: ["Node2", "active", [], 1],
    });
    assert.deepEqual(
      (await client.list()).map(({ name }) => name),
      ["Node.Fail", "Node.Where", "Node.Work"],
    );
    assert.equal((await client.describe("Node.Work")).args.name, "Job");
    assert.deepEqual(await detect(address), { protocol: "rpcx", transport: "redis", address });
    await assert.rejects(client.call("Node.Fail", {}), { code: "remote", message: "out of order" });
    await assert.rejects(client.call("Nod.Where"), unsent(/no server of Nod$/, /did you mean Node\?/));
    await assert.rejects(client.call("Where"), { code: "input", hint: /Service\.Method/ });
    await assert.rejects(dial(address, { codec: "zip" }), { code: "input", message: /^rpcx has no codec/ });
    await using european = await dial(address, { group: "eu" });
    assert.deepEqual(await answers(european, 4), { [heavy.listed]: 4 });
    await assert.rejects(dial(address, { group: "green" }), unsent(/no active server in the group green/));
    await assert.rejects(dial(address, { group: "red" }), unsent(/no server in the group red/, /blue/));
  });

  test("finds a base with no slash in front, another database and a Unix socket", async () => {
    using dir = tempDir();
    await using node = await redis.join("com/ex[a]mple", "-db", "3", "-unix", dir.file("node.sock"));
    await using client = new Client(redis.address("/com/ex[a]mple/?db=3"));
    assert.equal(await client.call("Node.Where", {}), node.listed);
    for (const query of ["", "?db=3&slash=yes"])
      await assert.rejects(
        dial(redis.address(`/com/ex[a]mple${query}`)),
        unsent(/lists no servers$/, /base path/),
      );
  });

  test("tries the next server when connecting fails, and says why when none is left", async () => {
    const dead = `127.0.0.1:${await freePort()}`;
    for (const entry of [`tcp@${dead}`, `quic@${dead}`, `http@${dead}/path`, "stdio@true"])
      await redis.put(`/failing/Node/${entry}`, "weight=100");
    await redis.command("SET", "//failing/Node/tcp@127.0.0.1:1", "not JSON");
    const states = [];
    await using client = new Client(redis.address("/failing"), {
      onStateChange: (state) => states.push(state),
    });
    const { error, server } = await client.go("Node.Where", {}).done;
    assert.deepEqual([error.code, error.sent, server], ["connection", false, undefined]);
    for (const reason of [
      /^no server of Node can/,
      /refused/,
      /no quic/,
      /no stdio/,
      /not a host and a port/,
    ])
      assert.match(error.message, reason);
    assert.equal((await client.servers()).filter(({ state }) => state === "unreadable").length, 1);
    await using node = await redis.join("/failing");
    assert.deepEqual(await answers(client, 5), { [node.listed]: 5 });
    assert.deepEqual(states, ["connecting", "disconnected", "connecting", "connected"]);
    await using newcomer = new Client(redis.address("/failing"));
    assert.deepEqual(await answers(newcomer, 5), { [node.listed]: 5 });
  });

  test("follows servers that come and go, and lets a call on one that has left finish", async () => {
    using dir = tempDir();
    await using first = await redis.join("/moving", "-journal", dir.file("journal"));
    await using client = await dial(redis.address("/moving"), { refresh: 10 });
    const held = client.go("Node.Work", { ID: "held", Hang: true });
    await until(() => linesOf(dir.file("journal")).length === 1);
    await using second = await redis.join("/moving");
    await until(async () => (await client.call("Node.Where", {})) === second.listed);
    await first.leave();
    await until(async () => (await answers(client, 4))[second.listed] === 4);
    assert.deepEqual([client.pending, held.error], [1, undefined]);
    held.cancel();
    assert.deepEqual([held.error.code, held.error.sent, held.server], ["cancelled", true, first.listed]);
    await second.leave();
    const error = await until(async () => (await client.go("Node.Where", {}).done).error);
    assert.match(error.message, /lists no servers/);
  });

  test("tells each call's outcome truly when a server is killed under load", async () => {
    using dir = tempDir();
    const join = () => redis.join("/killed", "-journal", dir.file("journal"));
    await using victim = await join();
    await using _second = await join();
    await using _third = await join();
    await using client = new Client(redis.address("/killed"));
    await Promise.all([answers(client, 3), client.ready()]);
    // One round of these puts a call on each server, so the victim surely dies with one that has run.
    const held = ["a", "b", "c"].map((ID) => client.go("Node.Work", { ID, Hang: true }));
    await until(() => linesOf(dir.file("journal")).length === 3);
    const calls = [];
    let last = Number.POSITIVE_INFINITY;
    const lane = async () => {
      while (calls.length < last) {
        calls.push(client.go("Node.Work", { ID: `${calls.length}` }));
        if (calls.length === 500) void victim.stop().then(() => (last = calls.length + 500));
        await calls.at(-1).done;
      }
    };
    await Promise.all(Array.from({ length: 24 }, lane));
    const lost = await Promise.race(held.map(({ done }) => done));
    assert.deepEqual([lost.server, lost.error.code, lost.error.sent], [victim.listed, "connection", true]);
    const journal = linesOf(dir.file("journal")).map((line) => line.split(" "));
    const ranOn = new Map(journal);
    assert.equal(ranOn.size, journal.length, "a call ran twice");
    for (const { args, reply, error, server } of [...calls, lost]) {
      if (error)
        assert.deepEqual([error.sent, server, ranOn.get(args.ID) ?? server], [true, victim.listed, server]);
      else assert.deepEqual([reply, ranOn.get(args.ID)], [server, server]);
    }
    assert.ok(calls.slice(-200).every(({ error }) => !error));
  });

  test("says whether a call that timed out or was closed had been sent", async () => {
    await using silent = await rawServer(() => {});
    await using stuck = new Client(`rpcx+redis://${silent.address}/base`);
    await assert.rejects(stuck.call("Node.Where", {}, { timeout: 20 }), { code: "timeout", sent: false });
    const waiting = stuck.go("Node.Where", {});
    await stuck.close();
    assert.deepEqual(
      [waiting.error.message, waiting.error.sent, stuck.state],
      ["the client is closed", false, "closed"],
    );
    await redis.put(`/silent/Node/tcp@${silent.address}`, "");
    await using client = await dial(redis.address("/silent"));
    await withEnoughTime(20, async (timeout) => {
      const { error } = await client.go("Node.Where", {}, { timeout }).done;
      assert.match(error.message, new RegExp(`timed out after ${timeout} ms`));
      return error.sent;
    });
  });

  test("goes on while the registry is down, and says so once", async () => {
    await using doomed = await startRedis();
    await using node = await doomed.join("/base");
    const notes = [];
    await using client = await dial(doomed.address("/base"), {
      refresh: 1,
      onNote: (note) => notes.push(note),
    });
    await doomed.stop();
    await until(async () => (await client.call("Node.Where", {})) === node.listed && notes.length > 0);
    await assert.rejects(client.servers(), unsent(/^cannot read the registry .*: connection refused$/));
    assert.deepEqual(await answers(client, 3), { [node.listed]: 3 });
    assert.equal(notes.length, 1);
    assert.match(notes[0], /going by the servers that it last listed/);
  });
});
