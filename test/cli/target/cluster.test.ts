// The commands with a registry's address: a real Redis and etcd, and Go servers that rpcx's own plugin registers.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Client, Server } from "../../../lib/mod.ts";
import { fails, rpc, startRpc, succeeds } from "../../support/command.ts";
import { certificates, PEERS } from "../../support/go.ts";
import { tempDir, until } from "../../support/process.ts";
import { describeRegistries, shared, startEtcd, startRedis, tally } from "../../support/registries.ts";
import { freePort, portOf } from "../../support/servers.ts";

const jsonLines = (text) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
const byAddress = (items) => Object.fromEntries(items.map(({ address, ...rest }) => [address, rest]));

describeRegistries("the command and a cluster", () => {
  const redis = shared(() => startRedis({ password: "sesame" }));
  const addressOf = (base) => `rpcx+redis://:sesame@${redis.host}${base}`;

  test("list, call, --group and the other commands", async () => {
    await using blue = await redis.join("/shop", "-meta", "group=blue&group=eu&weight=3");
    await using resting = await redis.join("/shop", "-meta", "state=inactive&group=%1B[2J");
    await using _plain = await redis.join("/shop");
    const address = addressOf("/shop");
    const env = { RPC_ADDR: redis.address("/shop"), RPC_USER: ":sesame", RPC_GROUP: "blue" };
    const [table, json, called, batch, described] = await Promise.all([
      succeeds("list", address),
      succeeds("list", address, "Node", "--json", "--group", "eu"),
      succeeds("wait", "Node.Where", "{}", { env }),
      succeeds("batch", address, "--group", "blue", { input: "Node.Where {}\n" }),
      succeeds("describe", address, "Node.Work"),
      fails(3, /lists no servers\n.*base path/, "list", addressOf("/empty")),
      fails(
        3,
        /cannot read the registry .* refused/,
        "call",
        `rpcx+etcd://:${await freePort()}/a`,
        "Node.Where",
      ),
      fails(2, /--all needs a registry/, "call", `rpcx://${blue.address}`, "Node.Where", "--all", {
        env: { RPC_GROUP: "x" },
      }),
    ]);
    assert.match(table, /^service +address +state +group +weight\n/);
    assert.match(table, new RegExp(`Node +${blue.listed} +active +blue,eu +3`));
    assert.match(table, new RegExp(`Node +${resting.listed} +inactive`));
    assert.ok(!table.includes("\x1b"));
    assert.deepEqual(
      JSON.parse(json).map(({ address }) => address),
      [blue.listed],
    );
    assert.deepEqual([JSON.parse(called), JSON.parse(batch).result], [blue.listed, blue.listed]);
    assert.match(described, /Hang/);
  });

  test("describe takes a service's name, and serve tells the registry's authority from its own", async () => {
    await using server = new Server({ describe: false }).register("Node", { Where: () => "here" });
    await server.listen("rpcx://127.0.0.1:0");
    await server.announce(addressOf("/named"));
    await fails(2, /cannot describe Node\n.*--go/, "describe", addressOf("/named"), "Node");
    await fails(2, /--register-cacert/, "serve", "--register", addressOf("/named"), "--cacert", "ca.pem");
  });

  test("--all prints a line for each active server, and fails if any did", async () => {
    await using first = await redis.join("/all", "-meta", "group=up");
    await using second = await redis.join("/all", "-meta", "group=up&weight=0");
    await using _resting = await redis.join("/all", "-meta", "state=inactive&group=up");
    await using dead = await redis.join("/all");
    await dead.stop();
    const callAll = (...words) => rpc("call", addressOf("/all"), "--all", ...words);
    const typo = ["Node.Where", "Idd=1", "--go", `${PEERS}/cluster`, "--group", "up"];
    const [up, all, failing, mistyped] = await Promise.all([
      callAll("Node.Where", "{}", "--group", "up"),
      callAll("Node.Where", "{}"),
      callAll("Node.Fail", "{}", "--group", "up"),
      callAll(...typo),
      fails(2, /Idd/, "bench", addressOf("/all"), ...typo),
    ]);
    const results = { [first.listed]: { result: first.listed }, [second.listed]: { result: second.listed } };
    assert.deepEqual([up.code, byAddress(jsonLines(up.stdout))], [0, results]);
    const { [dead.listed]: refused, ...others } = byAddress(jsonLines(all.stdout));
    assert.deepEqual([all.code, others, refused.outcome], [3, results, "not run"]);
    assert.deepEqual(
      [mistyped.code, tally(jsonLines(mistyped.stdout).map(({ outcome }) => outcome))],
      [2, { "not run": 2 }],
    );
    assert.match(all.stderr, /1 of 3 servers failed/);
    assert.deepEqual(
      [failing.code, jsonLines(failing.stdout).map(({ error }) => error)],
      [1, ["out of order", "out of order"]],
    );
  });

  test("--all calls no more servers at a time than -c, and after Ctrl-C tells which were called", async () => {
    let running = 0;
    const hold = () => new Promise(() => running++);
    await using server = new Server().register("Node", { Hold: hold });
    for (let count = 0; count < 5; count++) await server.listen("rpcx://127.0.0.1:0");
    await server.announce(addressOf("/bounded"));
    await using calling = startRpc("call", addressOf("/bounded"), "Node.Hold", "{}", "--all", "-c", "2");
    await until(() => running >= 2);
    process.kill(calling.child.pid, "SIGINT");
    const { code, stdout } = await calling.result;
    const outcomes = tally(jsonLines(stdout).map(({ outcome }) => outcome));
    assert.deepEqual([code, running, outcomes], [130, 2, { unknown: 2, "not run": 3 }]);
  });

  test("bench spreads its connections and its calls by weight", async () => {
    await using heavy = new Server().register("Node", { Where: () => 1 });
    await using light = new Server().register("Node", { Where: () => 2 });
    const accepted = [];
    for (const [server, weight] of [
      [heavy, 3],
      [light, 1],
    ]) {
      await server.addPlugin({ onAccept: () => accepted.push(weight) }).listen("rpcx://127.0.0.1:0");
      await server.announce(addressOf("/spread"), { weight });
    }
    const report = await succeeds(
      "bench",
      addressOf("/spread"),
      "Node.Where",
      "{}",
      "-n",
      "400",
      "--connections",
      "8",
    );
    assert.deepEqual(tally(accepted), { 3: 6, 1: 2 });
    const callsOf = ({ addresses }) =>
      Number(new RegExp(`:${portOf(addresses[0])} +(\\d+) calls \\(\\1 ok, 0 failed\\)`).exec(report)[1]);
    // The dry run before the calls takes the first turn, which is drawn at random.
    assert.ok([300, 301].includes(callsOf(heavy)), report);
    assert.equal(callsOf(heavy) + callsOf(light), 400);
  });

  test("bench accounts for every call by server when one is killed", async () => {
    using dir = tempDir();
    const join = (name, ...flags) => redis.join("/killed", "-journal", dir.file(name), ...flags);
    const ranOn = (name) => readFileSync(dir.file(name), "utf8").split("\n").length - 1;
    await using victim = await join("victim", "-answers", "50");
    await using survivor = await join("survivor");
    await using bench = startRpc(
      "bench",
      addressOf("/killed"),
      "Node.Work",
      "ID=x",
      "--duration",
      "2m",
      "--rate",
      "2000",
      "--json",
    );
    // By then it has calls that it will never answer.
    await until(() => ranOn("victim") > 55);
    await victim.stop();
    const whenKilled = ranOn("survivor");
    await until(() => ranOn("survivor") > whenKilled + 100);
    process.kill(bench.child.pid, "SIGINT");
    const { calls, failed, servers } = JSON.parse((await bench.result).stdout);
    const { [victim.listed]: lost, [survivor.listed]: kept, ...others } = byAddress(servers);
    assert.deepEqual([kept.ok, kept.failed, others], [ranOn("survivor"), 0, {}]);
    assert.deepEqual([lost.unknown, lost.failed, lost.calls + kept.calls], [failed, failed, calls]);
    assert.ok(lost.ok <= 50 && ranOn("victim") <= lost.calls);
  });

  test("proxy forwards each call to a server of the group", async () => {
    await using blue = await redis.join("/watched", "-meta", "group=blue");
    await using _other = await redis.join("/watched", "-meta", "weight=1000");
    const front = `rpcx://127.0.0.1:${await freePort()}`;
    await using proxy = startRpc("proxy", addressOf("/watched"), "--listen", front, "--group", "blue");
    await until(
      () => proxy.output().stderr.includes("listening"),
      () => proxy.output().stderr,
    );
    await using client = new Client(front);
    assert.equal(await client.call("Node.Where", {}), blue.listed);
    const { method, result } = JSON.parse((await proxy.lines(1))[0]);
    assert.deepEqual([method, result], ["Node.Where", blue.listed]);
    assert.doesNotMatch(proxy.output().stderr, /sesame/);
  });

  test("serve registers itself, over TLS too, and leaves on SIGTERM", async () => {
    using certs = certificates();
    await using etcd = await startEtcd({ certs });
    const [secure, ca] = [`rpcx+etcd+tls://127.0.0.1:${etcd.tlsPort}/demo`, certs.file("ca.pem")];
    await using serving = startRpc(
      "serve",
      "--register",
      secure,
      "--register-cacert",
      ca,
      "--group",
      "ts",
      "--weight",
      "4",
    );
    const [bound] = await serving.lines(1);
    const key = `/demo/Arith/tcp@127.0.0.1:${portOf(bound)}`;
    assert.equal(atob((await etcd.get(key)).value), "group=ts&weight=4");
    const [product] = await Promise.all([
      succeeds("call", secure, "--cacert", ca, "Arith.Multiply", "A=7", "B=8"),
      fails(3, /cannot register with the registry .*NOAUTH/, "serve", redis.address("/demo")),
    ]);
    assert.equal(product, "56");
    process.kill(serving.child.pid, "SIGTERM");
    assert.deepEqual([(await serving.result).code, await etcd.get(key)], [0, undefined]);
  });
});
