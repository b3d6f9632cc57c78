import assert from "node:assert/strict";
import { test } from "node:test";
import { dial } from "../../../lib/mod.ts";
import { fails, rpc, succeeds } from "../../support/command.ts";
import { describeGo, sharedPeer, startPeer } from "../../support/go.ts";

const namesIn = ({ fields }) => fields.map(({ name }) => name).sort();
const inside = ({ fields }, wanted) => fields.find(({ name }) => name === wanted).type.elem;

describeGo("describe, of a struct that embeds a pointer", () => {
  const go = sharedPeer("embedding");

  test("a sweep offers a promoted field only inside its struct, at any depth", async () => {
    await using client = await dial(`tcp://${go.address}`);
    const direct = (await client.describe("Store.Update")).args;
    const nested = inside((await client.describe("Store.Batch")).args, "Items");
    for (const update of [direct, nested]) {
      assert.deepEqual(namesIn(update), [
        "Audit",
        "Callback",
        "Customer",
        "Name",
        "Options",
        "Payload",
        "Timeout",
      ]);
      assert.deepEqual(namesIn(inside(update, "Audit")), ["BaseRequest", "Reason"]);
      assert.deepEqual(namesIn(inside(inside(update, "Audit"), "BaseRequest")), ["RequestID"]);
    }
  });

  test("a promoted field that is asked for is not called missing", async () => {
    await using client = await dial(`tcp://${go.address}`);
    assert.deepEqual((await client.describe("Store.Update", ["reason", "Audit.Reason"])).missing, []);
  });

  test("on JSON-RPC, the executable's template reaches Go whole through a plain call", async () => {
    await using json = await startPeer("embedding", "-json");
    const address = `jsonrpc://${json.address}`;
    const { stdout, stderr } = await rpc("describe", address, "Store.Update", "--template");
    assert.match(stderr, /--reflect/);
    const input = stdout.replaceAll('""', '"x"');
    const got = JSON.parse(await succeeds("call", address, "Store.Update", "-", "--raw", { input }));
    assert.deepEqual([got.request_id, got.why, got.Customer.Email], ["x", "x", "x"]);
    await fails(2, /takes its fields/, "call", address, "Store.Update", "Callback=http://a", "--reflect");
  });

  test("a generic type is found by its bare name, and a slip gets a hint", async () => {
    assert.match(await succeeds("describe", go.address, "Page"), /^type main.Page\[main.Update\] struct/);
    await fails(1, /did you mean Store\?/, "describe", go.address, "store");
  });
});
