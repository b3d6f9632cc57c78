import assert from "node:assert/strict";
import { test } from "node:test";
import { dial } from "../../../../lib/mod.ts";
import { fieldNames } from "../../../../lib/schema/probe/field-names.ts";
import { describeGo, sharedPeer, startPeer } from "../../../support/go.ts";

const namesIn = ({ fields }) => fields.map(({ name }) => name).sort();
const typeOf = ({ fields }, wanted) => fields.find(({ name }) => name === wanted).type;

async function traced(address) {
  const sweeps = [];
  const client = await dial(`tcp://${address}`, {
    onTrace: (text) => text.startsWith("sweeping") && sweeps.push(text),
  });
  return Object.assign(client, { sweeps });
}

test("the list unpacks to some 20,000 exported names", () => {
  assert.ok(fieldNames().length >= 20_000);
  assert.ok(fieldNames().every((name) => /^[A-Z]\w*$/.test(name)));
});

describeGo("a sweep of field names", () => {
  const go = sharedPeer("orders");

  test("finds real names two levels deep, in a few rounds, and runs nothing", async () => {
    await using client = await traced(go.address);
    const runs = await client.call("Orders.Send");
    const connections = await client.call("Orders.Connections");
    const { args } = await client.describe("Orders.Send");
    assert.deepEqual(namesIn(args), ["Checksum", "Hops", "MaxRetries", "Organization", "Origin"]);
    assert.deepEqual(namesIn(typeOf(args, "Origin").elem), ["Hostname"]);
    assert.deepEqual(namesIn(typeOf(args, "Hops").elem), ["Gateway"]);
    assert.ok(client.sweeps.length <= 6, client.sweeps.join("\n"));
    assert.ok((await client.call("Orders.Connections")) > connections);
    const rounds = client.sweeps.length;
    await client.describe("Orders.Send");
    assert.equal(client.sweeps.length, rounds);
    assert.equal(await client.call("Orders.Send"), runs + 1);
  });

  test("goes deeper along a path that is named", async () => {
    await using client = await traced(go.address);
    const { args } = await client.describe("Orders.Send", ["Organization.Location"]);
    assert.deepEqual(namesIn(typeOf(typeOf(args, "Organization"), "Location")), ["Latitude"]);
  });

  for (const [args, meant] of [
    [{ Wobblines: 1 }, "Wobbliness"],
    [{ wobbilness: 1 }, "Wobbliness"],
    [{ Owbbliness: 1 }, "Wobbliness"],
    [{ Obbliness: 1 }, "Wobbliness"],
    [{ max_retrys: 1 }, "MaxRetries"],
    [{ Hops: [{ Gatway: "a" }] }, "Gateway"],
  ]) {
    test(`${JSON.stringify(args)} gets "did you mean" from the server, once`, async () => {
      await using client = await traced(go.address);
      const runs = await client.call("Orders.Send");
      const refusal = { code: "input", sent: false, hint: `did you mean ${meant}?` };
      await assert.rejects(client.call("Orders.Send", args), refusal);
      const rounds = client.sweeps.length;
      await assert.rejects(client.call("Orders.Send", args), refusal);
      assert.equal(client.sweeps.length, rounds);
      assert.equal(await client.call("Orders.Send"), runs + 1);
    });
  }

  test("a hint does not lead to a field that is promoted from a pointer", async () => {
    await using client = await traced(go.address);
    await assert.rejects(client.call("Orders.Send", { Hostnam: "a" }), {
      hint: /^did you mean Origin.Hostname\?/,
    });
  });

  test("a name near no field is still refused", async () => {
    await using client = await traced(go.address);
    await assert.rejects(client.call("Orders.Send", { Zebra: 1 }), { message: /no such field/ });
  });

  test("a server that takes one connection at a time is asked the commonest names", async () => {
    const serial = await startPeer("orders", "-serial");
    try {
      await using client = await traced(serial.address);
      assert.deepEqual(namesIn((await client.describe("Orders.Show")).args), ["Mode", "State"]);
    } finally {
      await serial.stop();
    }
  });
});
