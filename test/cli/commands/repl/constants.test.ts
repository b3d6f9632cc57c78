import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { ReplSession } from "../../../../cli/commands/repl/session/session.ts";
import { complete } from "../../../../cli/commands/repl/terminal/completion.ts";
import { describeGo, PEERS, sharedPeer } from "../../../support/go.ts";

describeGo("Tab", () => {
  const go = sharedPeer("orders");

  test("offers the names of an integer's constants, and the text of a string's", async () => {
    const flags = { go: [join(PEERS, "orders")] };
    const session = await ReplSession.create({ address: go.address, flags }, { show() {} });
    const offers = async (line) => (await complete(session, line)).candidates.map(({ text }) => text);
    try {
      assert.deepEqual(await offers("Orders.Next "), ["StatePending ", "StateOnHold ", "StateShipped "]);
      assert.deepEqual(await offers("Orders.Show State=Pen"), ["State=StatePending "]);
      assert.deepEqual(await offers("Orders.Show Past[0]=StateS"), ["Past[0]=StateShipped "]);
      assert.deepEqual(await offers("Orders.Show colour="), ["colour=red "]);
      assert.deepEqual(await offers("Orders.Show Phase="), []);
    } finally {
      await session.close();
    }
  });
});
