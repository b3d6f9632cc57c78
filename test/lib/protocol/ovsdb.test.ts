import assert from "node:assert/strict";
import { test } from "node:test";
import { detect, dial, Server } from "../../../lib/mod.ts";
import { rpc } from "../../support/command.ts";
import { describeOvsdb, startOvsdb } from "../../support/ovsdb.ts";
import { tempDir, until } from "../../support/process.ts";
import { shared } from "../../support/registries.ts";
import { startProxy } from "../../support/services.ts";

const raw = { raw: true };
const insert = (name) => ({ op: "insert", table: "Item", row: { name, count: 1 } });
const select = (name) => ({ op: "select", table: "Item", where: [["name", "==", name]], columns: ["count"] });
const MONITOR = ["Shop", "watch", { Item: { columns: ["name"], select: { initial: false } } }];
const linesOf = ({ stdout }) =>
  stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

describeOvsdb("the real ovsdb-server", () => {
  const ovsdb = shared(startOvsdb);

  test("transact takes several parameters, and a monitor's updates are pushes", async () => {
    const pushes = [];
    await using client = await dial(ovsdb.address, {
      onPush: (push) => pushes.push(push),
      onNote: assert.fail,
    });
    await client.call("monitor", MONITOR, raw);
    const [{ uuid }, { rows }] = await client.call("transact", ["Shop", insert("pen"), select("pen")], raw);
    assert.deepEqual(rows, [{ count: 1 }]);
    const { method, payload } = await until(() => pushes[0]);
    assert.deepEqual(
      [method, JSON.parse(Buffer.from(payload).toString())],
      ["update", ["watch", { Item: { [uuid[1]]: { new: { name: "pen" } } } }]],
    );
  });

  test("its errors are readable, and a method that it lacks has a reason", async () => {
    await using client = await dial(ovsdb.address);
    await assert.rejects(client.call("nope"), { message: "unknown method", reason: "not-found" });
    const { message, data, reason } = (await client.go("get_schema", "Nope").done).error;
    assert.equal(message, "unknown database: get_schema request specifies unknown database Nope");
    assert.deepEqual([data.error, reason], ["unknown database", undefined]);
  });

  test("it is detected, answers a ping and lists nothing", async () => {
    assert.equal((await detect(ovsdb.host)).address, ovsdb.address);
    await using client = await dial(ovsdb.address, { redial: false });
    await client.ping();
    assert.equal(await client.list(), undefined);
    await assert.rejects(client.describe("transact"), { message: /cannot describe/ });
    assert.deepEqual(await client.call("list_dbs"), ["Shop", "_Server"]);
  });

  test("a recording has both directions, and replays with the parameters that were sent", async () => {
    using dir = tempDir();
    await using proxy = await startProxy(
      ovsdb.address,
      "--listen",
      ":0",
      "--record",
      dir.file("calls.jsonl"),
    );
    await using client = await dial(proxy.address);
    await client.call("monitor", MONITOR, raw);
    await client.call("transact", ["Shop", insert("ink")], raw);
    const echoed = [[], [[1, 2]], [1, 2]];
    for (const params of echoed) await client.call("echo", params, raw);
    const calls = linesOf(await proxy.finish());
    const pushes = calls.filter(({ from }) => from === "server");
    assert.deepEqual(
      pushes.map(({ method, oneway }) => [method, oneway]),
      [["update", true]],
    );
    assert.deepEqual(
      calls.filter(({ method }) => method === "echo").map(({ result }) => result),
      echoed,
    );

    await using fresh = await startOvsdb();
    const replay = await rpc("batch", fresh.address, dir.file("calls.jsonl"), "--ignore", "[].uuid");
    assert.equal(replay.code, 0, replay.stderr);
    assert.equal(linesOf(replay).length, 5);
  });

  test("its echo to an idle client is answered, and the proxy pairs it", async () => {
    await using proxy = await startProxy(ovsdb.address, "--listen", ":0");
    await using serve = new Server().register("echo", (params) => params);
    await using client = await dial(proxy.address, { serve, redial: false });
    await until(() => serve.connections.length > 0);
    await client.call("echo", "mine");
    assert.deepEqual(
      linesOf(await proxy.finish()).map(({ from, result }) => [from, result]),
      [
        ["server", []],
        [undefined, ["mine"]],
      ],
    );
  });
});
