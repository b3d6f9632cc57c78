import assert from "node:assert/strict";
import { test } from "node:test";
import { Client } from "../../../lib/mod.ts";
import { describeGo, startPeer } from "../../support/go.ts";

async function runsOf({ address }, Key) {
  await using client = new Client(`tcp://${address}`, { probe: false });
  return await client.call("Test.Peek", { Key });
}

describeGo("a server that ignores decoding errors", () => {
  for (const scheme of ["", "tcp://"]) {
    const kind = scheme || "a bare address";

    test(`runs the method once for any number of dry runs, on ${kind}`, async () => {
      await using go = await startPeer("netrpc", "-lenient");
      await using client = new Client(scheme + go.address);
      const dryRun = () => client.dryRun("Test.Count", { key: "k", other: [{ a: 1 }] });
      await assert.rejects(dryRun(), { code: "protocol", sent: true, hint: /--no-probe/ });
      await assert.rejects(dryRun(), { code: "input", sent: false, hint: /--no-probe/ });
      assert.equal(await runsOf(go, ""), 1);
      assert.equal(await client.call("Test.Count", { Key: "k" }, { probe: false }), 1);
    });

    test(`runs it once when its error looks like a refusal, on ${kind}`, async () => {
      await using go = await startPeer("netrpc", "-lenient");
      await using client = new Client(scheme + go.address);
      await assert.rejects(client.dryRun("Arith.Divide", { a: 1, b: 2 }), { message: /divide by zero/ });
      await assert.rejects(client.dryRun("Test.Fail", { text: "x" }));
      assert.equal(await runsOf(go, ""), 1);
    });

    test(`a first probe that gets no answer is not sent again, nor called not run, on ${kind}`, async () => {
      await using go = await startPeer("netrpc", "-lenient");
      await using client = new Client(scheme + go.address);
      await assert.rejects(client.dryRun("Fragile.Drop", { Key: "k" }), { code: "connection", sent: true });
      await assert.rejects(client.dryRun("Fragile.Stall", { Key: "k" }, { timeout: 2000 }), {
        code: "timeout",
        sent: true,
      });
      assert.deepEqual([await runsOf(go, "drop"), await runsOf(go, "stall")], [1, 1]);
    });
  }
});
