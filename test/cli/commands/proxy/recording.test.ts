import assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { dial, t } from "../../../../lib/mod.ts";
import { fails, rpc, succeeds } from "../../../support/command.ts";
import { describeGo, PEERS, peerPath, sharedPeer, startPeer } from "../../../support/go.ts";
import { ROOT, run, tempDir } from "../../../support/process.ts";
import { testServer } from "../../../support/servers.ts";
import { jsonLines, placeOf, recordedCalls, startProxy, startServe } from "../../../support/services.ts";

const VERSION_1 = join(ROOT, "test/cli/commands/proxy/recording-v1.jsonl");
const goClient = async (address) => (await run([peerPath("shop"), "-dial", placeOf(address)])).stdout;

describeGo("rpc proxy and its recordings", () => {
  const go = sharedPeer("shop");
  const dir = tempDir({ "calls.jsonl": "an earlier file, which anybody may read" });
  const file = dir.file("calls.jsonl");
  const first = {};
  before(async () => {
    await using fresh = await startPeer("shop");
    await using proxy = await startProxy(fresh.address, "--record", file, "--go", join(PEERS, "shop"));
    first.seenByGo = await goClient(proxy.address);
    Object.assign(first, await proxy.finish());
  });
  after(() => dir[Symbol.dispose]());

  test("a line a call, made readable by --go, and a file for its owner alone", () => {
    const [{ connection, time, latencyMs, ...call }, failed] = jsonLines(first.stdout);
    assert.deepEqual(
      [first.code, connection, typeof latencyMs, new Date(time).toISOString()],
      [0, 1, "number", time],
    );
    assert.deepEqual(call.args, { ID: 7, Password: "hunter2", Limit: null });
    const { Total, From, Shipped, Placed } = call.result;
    assert.deepEqual([Total, From, Shipped, Placed], [2 ** 40, "10.0.0.1", null, "2024-05-06T07:08:09Z"]);
    assert.equal(failed.error, "no order for hunter2");
    assert.equal(statSync(file).mode & 0o777, 0o600);
    assert.equal(recordedCalls(file).length, 5);
  });

  test("a file of version 1 stands in for the server, in order, and shows the nearest call on a miss", async () => {
    await using standIn = await startServe(VERSION_1);
    assert.equal(await goClient(standIn.address), first.seenByGo);
    await using client = await dial(standIn.address);
    assert.deepEqual(await client.call("Shop.Ticket", "front"), { Number: 2, Desk: "front" });
    await assert.rejects(client.call("Shop.Get", { ID: 8, Password: "hunter2" }), {
      message: /no call to Shop.Get with .*nearest is in line 4: \{"ID":7.*args.ID: expected 7, got 8/,
    });
    await assert.rejects(client.call("Shop.Gett", {}), {
      message: /no call to Shop.Gett; the nearest .*Shop.Get /,
    });
  });

  test("a file of version 1 is a regression test, with --ignore for what varies", async () => {
    await goClient(go.address);
    const changed = await rpc("batch", go.address, VERSION_1);
    assert.equal(changed.code, 5);
    const errors = jsonLines(changed.stdout).filter(({ code }) => code === "expectation");
    assert.deepEqual(
      errors.map(({ method }) => method),
      ["Shop.Ticket", "Shop.Ticket"],
    );
    assert.match(errors[0].error, /Number: expected 1, got \d/);
    const output = await succeeds("batch", go.address, VERSION_1, "--ignore", "Number");
    assert.equal(jsonLines(output).at(-1).result, false, "a nil pointer stays nil");
  });

  test("a file of version 1 is a schema", async () => {
    assert.match(await succeeds("describe", go.address, "Shop.Get", "--go", VERSION_1), /Receipt +\[\]byte/);
  });

  test("a cut recording opens up to its last whole line; a damaged or newer one is refused", async () => {
    const text = readFileSync(file, "utf8");
    writeFileSync(dir.file("cut"), text.slice(0, -20));
    const cut = await rpc("batch", go.address, dir.file("cut"), "--ignore", "Number");
    assert.deepEqual([cut.code, jsonLines(cut.stdout).length], [0, 4]);
    assert.match(cut.stderr, /cut short in line \d+/);
    writeFileSync(dir.file("damaged"), text.replace('"method"', '"method'));
    await fails(2, /damaged, line 4: bad JSON/, "serve", dir.file("damaged"));
    writeFileSync(dir.file("newer"), text.replace('"version":1', '"version":2'));
    await fails(2, /format version 2/, "batch", go.address, dir.file("newer"));
  });

  test("--redact hides a field everywhere; the stand-in still answers, and the replay sends no guess", async () => {
    const redacted = dir.file("redacted.jsonl");
    await using proxy = await startProxy(
      go.address,
      "--record",
      redacted,
      "--redact",
      "password",
      "--redact",
      "Typo",
      "--errors",
    );
    const seenByGo = await goClient(proxy.address);
    await using client = await dial(proxy.address);
    assert.equal(
      await client.call("Shop.HasLimit", { Limit: 0 }, { type: t.struct({ Limit: t.int }) }),
      true,
    );
    const { stdout, stderr } = await proxy.finish();
    assert.deepEqual(
      jsonLines(stdout).map(({ error }) => error),
      ["no order for ***"],
    );
    assert.doesNotMatch(stdout + readFileSync(redacted, "utf8"), /hunter2/);
    assert.match(stderr, /--redact Typo matched nothing/);

    await using standIn = await startServe(redacted);
    assert.equal(await goClient(standIn.address), seenByGo.replace("hunter2", "***"));
    const replayed = jsonLines((await rpc("batch", go.address, redacted, "--ignore", "Number")).stdout);
    assert.deepEqual(replayed.map(({ outcome }) => outcome).slice(0, 3), ["not run", "not run", undefined]);
    assert.equal(replayed.at(-1).result, true, "a pointer to zero stays one");
  });

  test("calls from rpc itself, which send only some fields each, are all served", async () => {
    await using proxy = await startProxy(go.address, "--record", dir.file("ours"));
    const callBoth = async (address) => {
      const replies = [];
      for (const args of [{ ID: 1 }, { Limit: 3 }]) {
        await using client = await dial(address);
        replies.push(await client.call("Shop.HasLimit", args));
      }
      return replies;
    };
    assert.deepEqual(await callBoth(proxy.address), [false, true]);
    await proxy.finish();
    await using standIn = await startServe(dir.file("ours"));
    assert.deepEqual(await callBoth(standIn.address), [false, true]);
  });

  test("no token or header is written, and --method filters only what is printed", async () => {
    const secret = "s3cr3t-t0ken";
    await using server = testServer();
    const target = await server.listen("rpcx+http://:0");
    await using proxy = await startProxy(target, "--record", dir.file("rpcx"), "--method", "*.Mul*");
    const metadata = { Authorization: secret, trace: "t1" };
    await using client = await dial(proxy.address, {
      token: secret,
      headers: { Authorization: secret },
      metadata,
    });
    await client.call("Arith.Multiply", { A: 7, B: 8 });
    await assert.rejects(client.call("Arith.Divide", { A: 1, B: 0 }));
    const { stdout, stderr } = await proxy.finish();
    assert.deepEqual(
      jsonLines(stdout).map((line) => [line.result, line.metadata]),
      [[56, { trace: "t1" }]],
    );
    assert.equal(recordedCalls(dir.file("rpcx")).length, 2);
    assert.ok(!(stdout + stderr + readFileSync(dir.file("rpcx"), "utf8")).includes(secret));
  });
});
