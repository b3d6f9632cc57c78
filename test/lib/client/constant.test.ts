// An argument that is marked as constant may be checked and encoded once, and must arrive as any other does.
import assert from "node:assert/strict";
import { test } from "node:test";
import { MAX_TYPES_PER_CONNECTION } from "../../../lib/base/limits.ts";
import { dial, Server, t } from "../../../lib/mod.ts";
import { markConstant } from "../../../lib/value/data/constant.ts";
import { describeGo, sharedPeer } from "../../support/go.ts";

function constant(value) {
  markConstant(value);
  return value;
}

const SEVEN_BY_EIGHT = constant({ A: 7, B: 8 });

async function multiplyThrice(client) {
  for (let count = 0; count < 3; count++)
    assert.equal(await client.call("Arith.Multiply", SEVEN_BY_EIGHT), 56);
}

describeGo("a constant argument", () => {
  const go = sharedPeer("netrpc");

  test("is not taken for another's, nor for another method's", async () => {
    await using client = await dial(go.address);
    const [first, second] = [constant({ A: 7, B: 8 }), constant({ A: 9, B: 2 })];
    for (let round = 0; round < 3; round++) {
      const calls = [first, first, second, second, { A: 1, B: 3 }, second];
      const products = await Promise.all(calls.map((args) => client.call("Arith.Multiply", args)));
      assert.deepEqual(products, [56, 56, 18, 18, 3, 18]);
      assert.deepEqual(await client.call("Arith.Divide", second), { Quo: 4, Rem: 1 });
      await assert.rejects(client.call("Test.Count", second), { code: "input" });
    }
  });

  test("is the only kind that is not read again", async () => {
    await using client = await dial(go.address);
    const args = { A: 0, B: 2 };
    for (; args.A < 4; args.A++) assert.equal(await client.call("Arith.Multiply", args), args.A * 2);
  });

  test("arrives after a new connection", async () => {
    await using client = await dial(go.address);
    await multiplyThrice(client);
    await assert.rejects(client.call("Test.Drop", { Key: "constant" }), { code: "connection" });
    await multiplyThrice(client);
  });

  // Go keeps every type, so only our own server shows whether a forgotten one is used.
  test("arrives after the types on a connection have started afresh", async () => {
    await using server = new Server().register("Arith", { Multiply: ({ A, B = 0 }) => A * B });
    await using client = await dial(await server.listen("127.0.0.1:0"));
    await multiplyThrice(client);
    const withNewType = (_, index) =>
      client.call("Arith.Multiply", { A: 1 }, { type: t.struct({ A: t.int, [`F${index}`]: t.int }) });
    await Promise.all(Array.from({ length: MAX_TYPES_PER_CONNECTION }, withNewType));
    await multiplyThrice(client);
  });
});
