import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { dial, readGoSource } from "../../../../lib/mod.ts";
import { describeGo, PEERS, sharedPeer } from "../../../support/go.ts";

let schema = null;

async function connect(address) {
  schema ??= readGoSource([join(PEERS, "orders")], { env: process.env });
  const notes = [];
  const client = await dial(address, { schema: await schema, onNote: (text) => notes.push(text) });
  return Object.assign(client, { notes, show: (order) => client.call("Orders.Show", order) });
}

for (const codec of ["gob", "jsonrpc", "msgpack", "rpcx"]) {
  describeGo(`constants on ${codec}`, () => {
    const go = sharedPeer("orders", "-codec", codec);
    const open = () => connect(`${codec}://${go.address}`);

    test("a name arrives as its number, wherever it stands", async () => {
      await using client = await open();
      const shown = await client.show({
        State: "Pending",
        Past: ["StateShipped", "on_hold", 77],
        Rights: { Pending: "Read | Write", 2: "All" },
        Colour: "red",
        Month: "March",
        Mode: "Dir|Perm",
      });
      assert.equal(shown, `1 [10 2 77] map[1:3 2:3] red 0 3 ${2 ** 31 + 0o777}`);
      assert.deepEqual(client.notes, []);
    });

    test("text for a string type is sent as it is, with a note if it names a constant", async () => {
      await using client = await open();
      assert.equal(await client.show({ Colour: "Red" }), "0 [] map[] Red 0 0 0");
      assert.deepEqual(client.notes, [
        'Colour was sent as the text "Red"; for the constant Red, write "red"',
      ]);
    });

    test("any other name is refused", async () => {
      await using client = await open();
      await assert.rejects(client.show({ State: "Pendng" }), {
        code: "input",
        hint: "did you mean Pending?",
      });
      await assert.rejects(client.show({ State: "numStates" }), {
        hint: "give a number, or one of StatePending, StateOnHold, StateShipped",
      });
      for (const order of [{ Phase: "Pending" }, { State: "" }, { State: "Pending|" }, { State: "Read" }])
        await assert.rejects(client.show(order), { code: "input" });
    });

    if (codec === "jsonrpc") {
      test("a type that reads its own text still gets the text", async () => {
        await using client = await open();
        assert.equal(await client.show({ Speed: "Fast" }), "0 [] map[]  4 0 0");
      });
    }
  });
}
