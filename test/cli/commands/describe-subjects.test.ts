import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { fails, succeeds } from "../../support/command.ts";
import { describeGo, PEERS, sharedPeer } from "../../support/go.ts";

const SOURCE = ["--go", join(PEERS, "orders")];

describeGo("describe, of what is no method", () => {
  const go = sharedPeer("orders");

  test("a service has each method, and each type once", async () => {
    const shown = await succeeds("describe", "Orders", ...SOURCE);
    assert.equal(shown.match(/^func \(Orders\)/gm).length, 4);
    assert.equal(shown.match(/^type main.State /gm).length, 1);
    await fails(2, /takes one method or type/, "describe", "Orders", "--template", ...SOURCE);
  });

  test("a type has its constants, which a call takes", async () => {
    const shown = await succeeds("describe", go.address, "State", ...SOURCE);
    assert.match(shown, /\/\/ StatePending waits for payment.\n\tStatePending main.State = 1\n/);
    const { types } = JSON.parse(await succeeds("describe", "io/fs.FileMode", "--json", ...SOURCE));
    assert.equal(types[0].constants.find(({ name }) => name === "ModePerm").value, 0o777);
    assert.equal((await succeeds("call", go.address, "Orders.Next", "Shipped", ...SOURCE)).trim(), "11");
  });

  test("a method may be written as grpcurl has it", async () => {
    assert.match(await succeeds("describe", "Orders/Next", ...SOURCE), /func \(Orders\) Next/);
  });

  test("any other name is an error", () => fails(2, /no method Nope/, "describe", "Nope", ...SOURCE));
});
