import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { Client, readGoSource } from "../../../lib/mod.ts";
import { describeGo, PEERS, startPeer } from "../../support/go.ts";

const source = () => readGoSource([join(PEERS, "netrpc")]);

async function errorOf(address, method, args, options) {
  await using client = new Client(address, options);
  return (await client.go(method, args).done).error;
}

describeGo("the hint after a gob server hangs up", () => {
  for (const probe of [true, false]) {
    test(`names gob.Register if it still serves, with probe: ${probe}`, async () => {
      await using go = await startPeer("netrpc");
      const { hint, sent } = await errorOf(`tcp://${go.address}`, "Types.Unregistered", 1, { probe });
      assert.match(hint, /^a Go server hangs up .* gob\.Register/);
      assert.equal(sent, true);
    });

    test(`names the embedded pointer if it died, with probe: ${probe}`, async () => {
      await using go = await startPeer("netrpc");
      const { hint, sent } = await errorOf(`tcp://${go.address}`, "Fragile.Promoted", { ID: 1 }, { probe });
      assert.match(hint, /is gone.*nil embedded pointer.*Base\.ID=1.*--go/);
      assert.doesNotMatch(hint, /Register/);
      assert.equal(sent, true);
      assert.match((await go.result).stderr, /panic/);
    });
  }

  test("names it too if it died on a probe, which ran nothing", async () => {
    await using go = await startPeer("netrpc");
    await using client = new Client(go.address);
    await assert.rejects(client.dryRun("Fragile.Promoted", { Rank: 300 }), {
      hint: /is gone.*nil embedded pointer/,
      sent: false,
    });
  });

  test("both of its remedies work", async () => {
    await using go = await startPeer("netrpc");
    await using plain = new Client(go.address);
    assert.equal(await plain.call("Fragile.Promoted", { Origin: { ID: 1, Rank: 300 } }), 1);
    await using informed = new Client(go.address, { schema: await source() });
    assert.equal(await informed.call("Fragile.Promoted", { ID: 2 }), 2);
  });

  test("says only that it is gone if a schema guided the call", async () => {
    await using go = await startPeer("netrpc", "-http");
    const { hint } = await errorOf(go.address, "Fragile.Exit", 1, { schema: await source() });
    assert.equal(hint, "the server is gone: it crashed or was stopped, so see its log");
  });

  test("does not call a server of another protocol gone", async () => {
    await using go = await startPeer("netrpc", "-codec", "jsonrpc");
    assert.match(
      (await errorOf(`tcp://${go.address}`, "Arith.Multiply", { A: 1 })).hint,
      /rpc detect|jsonrpc/,
    );
  });
});
