import assert from "node:assert/strict";
import { test } from "node:test";
import { Client } from "../../../../lib/mod.ts";
import { readSchema } from "../../../../lib/origins/read-schema.ts";
import { describeGo, peerPath, startPeer } from "../../../support/go.ts";

const ALWAYS = ["Shop.Place", "Shop.Runs", "Stock.Count"];

async function listed(flags, options = {}) {
  await using peer = await startPeer("unlisted", ...flags);
  await using server = new Client(`${flags.includes("-json") ? "jsonrpc" : "tcp"}://${peer.address}`);
  const notes = [];
  const onNote = (note) => notes.push(note);
  const methods = await readSchema([peerPath("unlisted")], { server, onNote, ...options });
  assert.equal(await server.call("Shop.Runs", {}), 0);
  return { names: methods.map(({ name }) => name), notes };
}

describeGo("the server that runs an executable", () => {
  for (const protocol of [[], ["-json"]]) {
    test(`settles its services' names and runs no method ${protocol}`, async () => {
      assert.deepEqual(await listed(protocol), { names: ["Billing.Pay", ...ALWAYS], notes: [] });
      const { names } = await listed([...protocol, "-admin", "-name", "Plugin"]);
      assert.deepEqual(names, ["Admin.Reset", "Plugin.Pay", ...ALWAYS]);
    });

    test(`confirms a name that the user gives ${protocol}`, async () => {
      const flags = [...protocol, "-name", "Till"];
      const { names, notes } = await listed(flags);
      assert.deepEqual(names, ALWAYS);
      assert.match(notes.join(), /main\.BillingService is left out/);
      assert.deepEqual((await listed(flags, { serviceNames: ["Till"] })).names, [...ALWAYS, "Till.Pay"]);
    });
  }

  test("is not taken for a lookalike whose name it has given to another type", async () => {
    const { names } = await listed(["-name", "Cache"]);
    assert.deepEqual(names, ALWAYS);
  });

  test("need not be up", async () => {
    const peer = await startPeer("unlisted");
    await peer.stop();
    await using server = new Client(`tcp://${peer.address}`);
    const methods = await readSchema([peerPath("unlisted")], { server });
    assert.ok(methods.some(({ name }) => name === "BillingService.Pay"));
  });
});
